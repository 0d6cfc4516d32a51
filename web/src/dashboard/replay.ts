import { get } from "../api";
import { decodeJoints, type Joints, STRIDE, seen } from "../body/joints";
import { Teacher } from "../body/teacher";
import type { Review, ReviewFrame } from "../messages";
import { KnownCrops } from "../stage/crop";
import { Observable } from "../ui/hooks";

/** A recorded take, with the teacher as they were then. */
export class Replay {
  readonly duration: number;
  readonly crops: KnownCrops | null;
  private readonly joints: Float32Array;
  private readonly picture: Float32Array;

  private constructor(
    readonly review: Review,
    readonly teacher: Teacher,
  ) {
    this.joints = decodeJoints(review.joints);
    this.duration = review.frames.at(-1)?.time ?? 0;
    this.picture = decodeJoints(review.picture);
    this.crops = this.picture.length
      ? new KnownCrops((time) => this.inPicture(this.indexAt(time)), this.duration)
      : null;
  }

  static async load(id: string): Promise<Replay> {
    const path = `takes/${encodeURIComponent(id)}`;
    return new Replay(...(await Promise.all([get<Review>(path), Teacher.from(`${path}/reference`)])));
  }

  /** The last frame at or before `time`. */
  indexAt(time: number): number {
    let [low, high] = [0, this.review.frames.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      [low, high] = this.review.frames[middle].time <= time + 1e-6 ? [middle, high] : [low, middle - 1];
    }
    return low;
  }

  /** The frame in which the dancer was nearest to `position` in the dance. Of two passes, the later. */
  indexNear(position: number): number {
    let [best, nearest] = [0, Number.POSITIVE_INFINITY];
    this.review.frames.forEach((frame, index) => {
      const away = Math.abs((frame.position ?? Number.POSITIVE_INFINITY) - position);
      if (away <= nearest || (away < 0.02 && index > best + 30)) [best, nearest] = [index, away];
    });
    return best;
  }

  frame(index: number): ReviewFrame {
    return this.review.frames[index];
  }

  /** Each joint's x and y in the dancer's film; NaN where it was not seen. */
  inPicture(index: number): Float32Array {
    const body = this.body(index);
    return this.picture
      .slice((index * STRIDE) / 2, ((index + 1) * STRIDE) / 2)
      .map((value, n) => (seen(body, n >> 1) ? value : Number.NaN));
  }

  /** How fast the teacher was going at `time`: with the music, or else with the dancer. */
  paceAt(time: number): number {
    const [before, after] = [time - 0.3, time + 0.3].map((at) => this.frame(this.indexAt(at)));
    const moved = (after.due ?? after.position ?? Number.NaN) - (before.due ?? before.position ?? Number.NaN);
    const pace = Math.round((20 * moved) / (after.time - before.time)) / 20;
    return pace > 0 && pace < 2.5 ? pace : 0;
  }

  body(index: number): Joints {
    return this.joints.subarray(index * STRIDE, (index + 1) * STRIDE);
  }
}

/** A time that runs by itself while it is playing. */
export class Playback extends Observable {
  time = 0;
  speed = 1;
  playing = false;
  private frame = 0;

  constructor(private readonly duration: number) {
    super();
  }

  toggle(): void {
    this.playing = !this.playing;
    cancelAnimationFrame(this.frame);
    if (this.playing && this.time >= this.duration) this.time = 0;
    let last = performance.now();
    const advance = () => {
      const now = performance.now();
      this.seek(this.time + (this.speed * (now - last)) / 1000);
      last = now;
      this.playing &&= this.time < this.duration;
      if (this.playing) this.frame = requestAnimationFrame(advance);
    };
    if (this.playing) advance();
    this.notify();
  }

  seek(time: number): void {
    this.time = Math.min(Math.max(time, 0), this.duration);
    this.notify();
  }

  setSpeed(speed: number): void {
    this.speed = speed;
    this.notify();
  }

  close(): void {
    cancelAnimationFrame(this.frame);
  }
}
