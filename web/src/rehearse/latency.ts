/** Measuring how far frames trail the music when the dancer is on the beat. */

import { J, seen } from "../body/joints";
import type { Moment } from "../hud/feed";

/** Seconds between clicks, how many there are, and how many of them are only for finding the beat. */
export const PERIOD = 0.8;
export const CLICKS = 12;
export const LEAD_IN = 3;

/** The movement must be this regular (1 is a pure wave), and this large in metres. */
const LEAST_REGULARITY = 0.6;
const LEAST_SWING = 0.03;

/** The dancer's hands through one run of clicks. */
export class Drumming {
  /** The hands' height, by each frame's own time. */
  private readonly heights = new Map<number, number>();
  private newest = -Infinity;
  /**
   * This page's clock minus the frames'. For a bridge it is judged by the frame that was delayed least, as the server
   * does in a take: how long a busy page kept a frame waiting is no part of the delay.
   */
  private skew = Infinity;

  constructor(
    private readonly firstClick: number,
    private readonly onPageClock: boolean,
  ) {}

  /** Whether the frames have passed the last click. */
  get over(): boolean {
    return this.newest + this.skew >= this.firstClick + CLICKS * PERIOD;
  }

  watch({ feedback: { t }, joints, arrived }: Moment): void {
    if (t === null) return;
    this.newest = t;
    this.skew = this.onPageClock ? 0 : Math.min(this.skew, arrived - t);
    if (seen(joints, J.left_wrist) && seen(joints, J.right_wrist))
      this.heights.set(t, (joints[4 * J.left_wrist + 1] + joints[4 * J.right_wrist + 1]) / 2);
  }

  /** In seconds; null if the hands did not keep the beat. */
  delay(): number | null {
    return delayOf(
      [...this.heights]
        .map(([t, height]): [number, number] => [t + this.skew - this.firstClick, height])
        .filter(([time]) => time >= LEAD_IN * PERIOD && time < (CLICKS - 1) * PERIOD),
    );
  }
}

/**
 * The seconds by which the hands' lowest point follows each click, from `[seconds since a click, height]`
 * samples; null if the hands did not keep the beat. The phase of a whole wave is exact even at few frames a second.
 */
function delayOf(samples: Array<[number, number]>): number | null {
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
