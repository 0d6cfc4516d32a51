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

/** Which eight `position` is in, and which count of it, both from 1. */
export function countAt(beat: Beat, position: number): { eight: number; count: number } {
  const beats = Math.floor(beatsAt(beat, position) + 0.02);
  return { eight: Math.floor(beats / 8) + 1, count: (((beats % 8) + 8) % 8) + 1 };
}

/** The beat, unless coach is unsure that there is one. */
export const sureBeat = (beat: Beat | null): Beat | null => (beat?.doubt === "beat" ? null : beat);

/** The same music counted `times` as fast, from the same count of one. */
export function recounted(beat: Beat, times: number): Beat {
  const known = beat.times ?? [];
  const [first, last] = [known[0], known.at(-1)].map((time) => Math.round(beatsAt(beat, time ?? 0) * times));
  const length = known.length && last - first + 1;
  return {
    bpm: beat.bpm * times,
    first: beat.first,
    times: Array.from({ length }, (_, n) => timeOf(beat, (first + n) / times)),
  };
}

/** With the count of one this many beats later, in the first eight of the dance. */
export function withOneMoved(beat: Beat, beats: number): Beat {
  return { ...beat, first: timeOf(beat, beats + 8 * Math.floor((beatsAt(beat, 0) - beats + 3) / 8)) };
}
