/** Counting the music's beats, through any drift of its tempo. */

import type { Beat } from "./messages";

const timesOf = (beat: Beat): number[] => (beat.times?.length ? beat.times : [beat.first]);

/** The fractional index of `position` among the beats' times. Beyond them, beats go on at the usual tempo. */
function indexAt(beat: Beat, position: number): number {
  const times = timesOf(beat);
  const index = Math.max(
    times.findLastIndex((time) => time <= position),
    0,
  );
  const known = position >= times[0] && index + 1 < times.length;
  return index + (position - times[index]) / (known ? times[index + 1] - times[index] : 60 / beat.bpm);
}

/** How many beats `position` is after the first count of one. */
export const beatsAt = (beat: Beat, position: number): number => indexAt(beat, position) - indexAt(beat, beat.first);

/** The position that is this many beats after the first count of one. */
export function timeOf(beat: Beat, beats: number): number {
  const times = timesOf(beat);
  const at = beats + indexAt(beat, beat.first);
  const index = Math.min(Math.max(Math.floor(at), 0), times.length - 1);
  const known = at >= 0 && index + 1 < times.length;
  return times[index] + (at - index) * (known ? times[index + 1] - times[index] : 60 / beat.bpm);
}

/** The number that a dance is counted up to. */
export const metreOf = (beat: Beat): number => beat.counts ?? 8;

/** Eight; or in three, two bars, and four of a quick waltz. */
export const beatsInPhrase = (beat: Beat): number => (metreOf(beat) % 4 === 0 ? 8 : beat.bpm > 140 ? 12 : 6);

/** Which eight or bar `position` is in, and which count of it, both from 1. */
export function countAt(beat: Beat, position: number): { eight: number; count: number } {
  const beats = Math.floor(beatsAt(beat, position) + 0.02);
  const eights = Math.floor(beats / metreOf(beat));
  return { eight: eights + 1, count: beats - eights * metreOf(beat) + 1 };
}

/** The same beats, this much later. */
export const shifted = (beat: Beat, seconds: number): Beat => ({
  ...beat,
  first: beat.first + seconds,
  times: beat.times?.map((time) => time + seconds),
});

/** The beat, unless coach is unsure that there is one. */
export const sureBeat = (beat: Beat | null): Beat | null => (beat?.doubt === "beat" ? null : beat);

/** The same music counted `times` as fast, from the same count of one. */
export function recounted(beat: Beat, times: number): Beat {
  const known = beat.times ?? [];
  const [first, last] = [known[0], known.at(-1)].map((time) => Math.round(beatsAt(beat, time ?? 0) * times));
  const length = known.length && last - first + 1;
  return {
    counts: beat.counts,
    bpm: beat.bpm * times,
    first: beat.first,
    times: Array.from({ length }, (_, n) => timeOf(beat, (first + n) / times)),
  };
}

/** With the count of one this many beats later, in the first eight of the dance. */
export function withOneMoved(beat: Beat, beats: number): Beat {
  const metre = metreOf(beat);
  return { ...beat, first: timeOf(beat, beats + metre * Math.floor((beatsAt(beat, 0) - beats) / metre + 3 / 8)) };
}
