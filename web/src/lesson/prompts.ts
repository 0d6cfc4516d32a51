/** Which counts' words a pass gets, and when. They fade as the dancer goes faster without failing. */

import type { Count, Step } from "../messages";

/** Seconds before a move arrives that its words come, and the least between two that are spoken. */
export const AHEAD = 1.1;
export const SPEAKING = 0.9;
/** The speed up to which a drill has all its words, and the most poses that one walk holds. */
const ALL_WORDS = 0.6;
const MOST_POSES = 16;
/** Seconds by which a count may be before the start of its part. */
const EDGE = 0.1;

const within = (counts: Count[], { start, end }: Step): Count[] =>
  counts.filter(({ time, saying }) => saying && start - EDGE <= time && time < end - EDGE);

export function promptsFor(counts: Count[], step: Step): Count[] {
  const { stage, speed, failures, mending } = step;
  const all = within(counts, step);
  if (stage === "mark" || mending || (stage === "drill" && (speed <= ALL_WORDS || failures > 0))) return all;
  return stage === "drill" && speed < 1 ? all.filter((_, n) => n % 2 === 0) : [];
}

/** The poses that a walk through `step` stops at. */
export function posesOf(counts: Count[], step: Step): Count[] {
  const moves = within(counts, step).filter(({ joints, typed }) => joints.length > 0 || typed);
  return moves.filter((_, n) => n % Math.ceil(moves.length / MOST_POSES) === 0);
}

/** The prompt for the move that is on its way, with the music at `position` and going at `speed`. */
export const promptAt = (prompts: Count[], position: number, speed: number): Count | undefined =>
  prompts.find(({ pose }) => position < pose && pose <= position + AHEAD * speed);
