/** Edits to a list of phrases. Each returns a new list that still covers the dance from end to end. */

import { beatsAt, beatsInPhrase, timeOf } from "../counts";
import type { Beat, Phrase } from "../messages";

/** Seconds. */
export const SHORTEST = 0.5;

const letters = (n: number): string =>
  (n >= 26 ? letters(Math.floor(n / 26) - 1) : "") + String.fromCharCode(65 + (n % 26));

/** Moves the border before phrase `index`, as far as its neighbours allow. */
export function moved(phrases: Phrase[], index: number, to: number): Phrase[] {
  const [before, after] = [phrases[index - 1], phrases[index]];
  if (!Number.isFinite(to) || after.end - before.start < 2 * SHORTEST) return phrases;
  const at = Math.round(Math.min(Math.max(to, before.start + SHORTEST), after.end - SHORTEST) * 1000) / 1000;
  return phrases.toSpliced(index - 1, 2, { ...before, end: at }, { ...after, start: at });
}

/** Null if `at` is too near a border. */
export function split(phrases: Phrase[], at: number): Phrase[] | null {
  const index = phrases.findIndex(({ start, end }) => start + SHORTEST <= at && at <= end - SHORTEST);
  if (index < 0) return null;
  let fresh = 0;
  while (phrases.some(({ name }) => name === letters(fresh))) fresh++;
  return phrases.toSpliced(
    index,
    1,
    { ...phrases[index], end: at },
    { name: letters(fresh), start: at, end: phrases[index].end },
  );
}

export const merged = (phrases: Phrase[], index: number): Phrase[] =>
  index + 1 < phrases.length
    ? phrases.toSpliced(index, 2, { ...phrases[index], end: phrases[index + 1].end })
    : phrases;

export const renamed = (phrases: Phrase[], index: number, name: string): Phrase[] =>
  phrases.with(index, { ...phrases[index], name });

/** One phrase for each eight, or for about as many bars. */
export function inEights(beat: Beat, duration: number): Phrase[] {
  const borders = [0];
  const length = beatsInPhrase(beat);
  let one = length * Math.ceil(beatsAt(beat, 2 * SHORTEST) / length);
  for (; timeOf(beat, one) <= duration - 2 * SHORTEST; one += length) borders.push(timeOf(beat, one));
  return borders.map((start, n) => ({ name: letters(n), start, end: borders[n + 1] ?? duration }));
}

/** Beats a minute, from the least-squares line through taps in seconds; null until there are four. */
export function tempoOf(taps: number[]): number | null {
  if (taps.length < 4) return null;
  const middle = (taps.length - 1) / 2;
  const slope =
    taps.reduce((sum, tap, n) => sum + (n - middle) * tap, 0) / taps.reduce((sum, _, n) => sum + (n - middle) ** 2, 0);
  return slope > 0.15 && slope < 3 ? Math.round(600 / slope) / 10 : null;
}
