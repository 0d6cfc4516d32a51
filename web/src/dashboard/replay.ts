import { get } from "../api";
import { across, decodeJoints, type Joints, STRIDE, seen } from "../body/joints";
import { Teacher } from "../body/teacher";
import type { Range } from "../hud/Timeline";
import { JOINTS, type Review, type ReviewFrame } from "../messages";
import { whoIs } from "../settings";
import { KnownCrops } from "../stage/crop";
import type { Ghost, Point } from "../stage/overlay";
import { Observable } from "../ui/hooks";

/** Seconds. A dancer who came no nearer than this to a place did not dance it. */
const NEAR = 0.3;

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

  static async load(id: string, signal?: AbortSignal): Promise<Replay> {
    const path = `takes/${encodeURIComponent(id)}`;
    return new Replay(...(await Promise.all([get<Review>(path, signal), Teacher.from(`${path}/reference`)])));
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

  /** The frame in which the dancer was at `position` in the dance, or null if they never were. Of two passes, the later. */
  indexNear(position: number): number | null {
    let best: number | null = null;
    let nearest = NEAR;
    this.review.frames.forEach((frame, index) => {
      const away = frame.state === "waiting" ? Number.NaN : Math.abs((frame.position ?? Number.NaN) - position);
      if (away <= nearest || (away < 0.02 && index > (best ?? 0) + 30)) [best, nearest] = [index, away];
    });
    return best;
  }

  /** When the dancer began a stretch of the dance: the last time that they went through as much of it as they ever did. */
  timeOf([start, end]: Range): number {
    const visits: Array<{ time: number; first: number; last: number }> = [];
    for (const { time, position, due, state } of this.review.frames) {
      const place = due ?? position;
      if (place == null || place < start || place >= end || (due == null && state === "waiting")) continue;
      const visit = visits.at(-1);
      if (!visit || place < visit.last - NEAR) visits.push({ time, first: place, last: place });
      else if (place === visit.first)
        visit.time = time; // the music has yet to start
      else visit.last = place;
    }
    const most = Math.max(...visits.map(({ first, last }) => last - first));
    return visits.findLast(({ first, last }) => last - first >= most - NEAR)?.time ?? 0;
  }

  /** The longest stretch in which the film's dancer was not found, if the report says that some was not seen. */
  longestGap(): Range | null {
    const { lost_seconds, unseen_seconds } = this.review.report;
    if (lost_seconds + unseen_seconds === 0) return null;
    let longest: Range = [0, 0];
    let start: number | null = null;
    for (const [index, { time }] of this.review.frames.entries()) {
      start = this.inPicture(index).every(Number.isNaN) ? (start ?? time) : null;
      if (start !== null && time - start > longest[1] - longest[0]) longest = [start, time];
    }
    return longest[1] > longest[0] ? longest : null;
  }

  /** A position in this take's dance, as it is in that of an `other`, which may have been trimmed differently. */
  positionIn(other: Replay, position: number): number {
    return position + this.teacher.detail.origin - other.teacher.detail.origin;
  }

  /** The dancer's name, unless they are the one who is looking. */
  get who(): string | undefined {
    return whoIs(this.review.take.dancer);
  }

  get camera(): boolean {
    const { sensor, layout } = this.review.take.settings;
    return sensor === "camera" || layout === "mediapipe";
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

  /** The dancer, as the teacher's `ghost` is: in metres across and down. */
  fromTheFront(index: number): Ghost {
    const joints = this.body(index);
    const [x, z] = this.camera ? [1, 0] : across(joints);
    const turn = Math.atan2(z, x);
    return JOINTS.map((_, n) =>
      seen(joints, n)
        ? [joints[4 * n] * Math.cos(turn) + joints[4 * n + 2] * Math.sin(turn), -joints[4 * n + 1]]
        : null,
    );
  }

  /** The dancer in the units of a teacher's drawing, which `coach/motion/flat.py` has too. */
  flat(index: number): Ghost {
    const { aspect, turn } = this.review;
    const body = this.body(index);
    const picture = this.inPicture(index);
    return JOINTS.map((_, n) => {
      const [x, y, z] = body.subarray(4 * n);
      const place: Point = picture.length
        ? [aspect * picture[2 * n], picture[2 * n + 1]]
        : [x * Math.cos(turn) + z * Math.sin(turn), -y];
      return seen(body, n) && place.every(Number.isFinite) ? place : null;
    });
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
  /** The stretch that is played over and over. */
  loop: Range | null = null;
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
      const time = this.time + (this.speed * (now - last)) / 1000;
      this.moveTo(this.loop && time >= Math.min(this.loop[1], this.duration) ? this.loop[0] : time);
      last = now;
      this.playing &&= this.time < this.duration;
      if (this.playing) this.frame = requestAnimationFrame(advance);
    };
    if (this.playing) advance();
    this.notify();
  }

  /** Going anywhere ends a loop. */
  seek(time: number): void {
    this.loop = null;
    this.moveTo(time);
  }

  repeat(loop: Range): void {
    this.seek(loop[0]);
    this.loop = loop;
    if (!this.playing) this.toggle();
  }

  private moveTo(time: number): void {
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
