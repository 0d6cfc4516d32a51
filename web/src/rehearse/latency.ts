/** Measuring how far frames trail the music when the dancer is on the beat. */

/** Seconds between clicks, how many there are, and how many of them are only for finding the beat. */
export const PERIOD = 0.8;
export const CLICKS = 12;
export const LEAD_IN = 3;

/** The movement must be this regular (1 is a pure wave), and this large in metres. */
const LEAST_REGULARITY = 0.6;
const LEAST_SWING = 0.03;

/**
 * The seconds by which the hands' lowest point follows each click, from `[seconds since a click, height]`
 * samples; null if the hands did not keep the beat. The phase of a whole wave is exact even at few frames a second.
 */
export function delayOf(samples: Array<[number, number]>): number | null {
  if (samples.length < 20) return null;
  const mean = samples.reduce((sum, [, height]) => sum + height, 0) / samples.length;
  let [cos, sin, power] = [0, 0, 0];
  for (const [time, height] of samples) {
    const depth = mean - height;
    cos += depth * Math.cos((2 * Math.PI * time) / PERIOD);
    sin += depth * Math.sin((2 * Math.PI * time) / PERIOD);
    power += depth * depth;
  }
  const swing = (2 * Math.hypot(cos, sin)) / samples.length;
  if (swing < LEAST_SWING || swing < LEAST_REGULARITY * Math.sqrt((2 * power) / samples.length)) return null;
  const delay = (Math.atan2(sin, cos) / (2 * Math.PI)) * PERIOD;
  return delay < -PERIOD / 4 ? delay + PERIOD : delay;
}
