import { get, getFloats, referencePath } from "../api";
import { JOINTS, type ReferenceDetail } from "../messages";
import { KnownCrops } from "../stage/crop";
import type { Ghost } from "../stage/overlay";
import { across, between, type Joints, mirrored, OPPOSITE, STRIDE, seen } from "./joints";

/** A reference, ready to show. */
export class Teacher {
  /** Radians to turn the motion by, so that the teacher mostly faces the viewer. */
  private readonly front: number;
  /** How to crop the video, if it has been tracked. */
  readonly crops: KnownCrops | null;

  constructor(
    public detail: ReferenceDetail,
    private readonly motion: Float32Array,
    private readonly picture: Float32Array | null,
    readonly mediaUrl: string | null,
  ) {
    let [x, z] = [0, 0];
    for (let at = 0; at + STRIDE <= motion.length && detail.sensor !== "camera"; at += 5 * STRIDE) {
      const line = across(motion.subarray(at, at + STRIDE));
      [x, z] = [x + line[0], z + line[1]];
    }
    this.front = Math.atan2(z, x);
    this.crops = picture && new KnownCrops((position) => this.inPicture(position), detail.duration);
  }

  static load(id: string): Promise<Teacher> {
    return Teacher.from(referencePath(id));
  }

  static async from(path: string): Promise<Teacher> {
    const [detail, motion] = await Promise.all([get<ReferenceDetail>(path), getFloats(`${path}/motion`)]);
    const picture = detail.media?.tracked ? await getFloats(`${path}/picture`).catch(() => null) : null;
    // A page keeps what it has played under one address, even once the music has been replaced.
    return new Teacher(detail, motion, picture, detail.media && `/api/${path}/media?${Date.now()}`);
  }

  joints(position: number, mirror = false): Joints {
    const joints = between(this.motion, STRIDE, position * this.detail.rate);
    return mirror ? mirrored(joints) : joints;
  }

  turn(mirror: boolean): number {
    return mirror ? -this.front : this.front;
  }

  /** The teacher from the front, to lay over a dancer. */
  ghost(position: number, mirror: boolean): Ghost {
    const [joints, turn] = [this.joints(position, mirror), this.turn(mirror)];
    return JOINTS.map((_, joint) => {
      const [x, y, z] = joints.subarray(4 * joint);
      return seen(joints, joint) ? [x * Math.cos(turn) + z * Math.sin(turn), -y] : null;
    });
  }

  /** Each joint's x and y in the video, as shares of its size. For a `mirror` image, left and right trade names. */
  inPicture(position: number, mirror = false): Float32Array | null {
    if (!this.picture?.length) return null;
    const points = between(this.picture, JOINTS.length * 2, position * this.detail.rate);
    return mirror ? points.map((_, at) => points[2 * OPPOSITE[at >> 1] + (at & 1)]) : points;
  }

  /** `position`, unless the video is not at the dance there: then where that goes on, if it does. */
  goesOnAt(position: number): number {
    const { stretches, origin } = this.detail;
    const next = stretches.find(({ kind, end }) => kind === "dance" && end > origin + position);
    const talks = stretches.some(
      ({ kind, video, start, end }) =>
        !video && kind !== "empty" && start <= origin + position && origin + position < end,
    );
    return next && talks ? Math.max(next.start - origin, position) : position;
  }

  /** Where to play a stretch of the dance's own video, which is on its time line, or of another that shows it. */
  footageOf({ video, start, end }: { video?: string | null; start: number; end: number }) {
    if (video) return { src: `/api/${referencePath(this.detail.id)}/showings/${video}`, start, end };
    const offset = (this.detail.media?.offset ?? 0) - this.detail.origin;
    return { src: this.mediaUrl ?? "", start: Math.max(start + offset, 0), end: end + offset };
  }

  phraseAt(position: number): number {
    return Math.max(
      this.detail.phrases.findLastIndex((phrase) => phrase.start <= position + 1e-3),
      0,
    );
  }
}
