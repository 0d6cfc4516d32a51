/** Which part of a picture to show, so that its dancer is large and the view is steady. */

import { J } from "../body/joints";
import { JOINTS } from "../messages";

/** The middle of the view, and the dancer's standing height from ears to ankles, all as shares of the picture. */
export interface Crop {
  x: number;
  y: number;
  height: number;
}

/** That height fills this share of the view, which leaves room for raised arms. */
export const FILLED = 0.7;
/** A body's height in trunks, for one whose legs are out of the picture; and the share of it above the view's middle. */
const TRUNKS = 2.75;
const ABOVE_MIDDLE = 0.41;
const STRIDE = 2 * JOINTS.length;
/** A known dance is cropped this many times a second, each time from this many seconds either side. */
const LOOKS = 4;
const PLACE_SPAN = 0.7;
const SIZE_SPAN = 3;
/** A live crop moves only once the dancer is this share of their height away, and then over this many seconds. */
const SLACK = 0.1;
const SETTLING = 0.9;

/** The crop for one frame alone; null if it shows nobody. */
function cropOf(points: Float32Array): Crop | null {
  const [x, y] = [0, 1].map((axis) => (joint: number) => points[2 * joint + axis]);
  const feet = Math.max(y(J.left_ankle) || -1, y(J.right_ankle) || -1);
  const top = y(J.head);
  const trunk = y(J.pelvis) - y(J.neck) || 3 * (y(J.neck) - top);
  if (!Number.isFinite(top + trunk)) return null;
  const whole = feet > 0 && feet < 1.05;
  const height = Math.max(whole ? feet - top : (TRUNKS * trunk * 2) / 3, 0.1);
  return { x: (x(J.neck) + (x(J.pelvis) || x(J.neck))) / 2, y: top + ABOVE_MIDDLE * height, height };
}

const quantile = (values: number[], share: number): number =>
  values.sort((a, b) => a - b)[Math.floor(share * (values.length - 1))];

/** The crops of a dance that is known in advance, so that the view can move before the dancer does. */
export class KnownCrops {
  private readonly crops: Array<Crop | null>;

  /** `pointsAt` gives the joints in the picture, at any time up to `duration`. */
  constructor(pointsAt: (time: number) => Float32Array | null, duration: number) {
    const raw = Array.from({ length: Math.floor(duration * LOOKS) + 2 }, (_, n) => {
      const points = pointsAt(n / LOOKS);
      return points?.length === STRIDE ? cropOf(points) : null;
    });
    const around = <T>(all: Array<T | null>, n: number, seconds: number) =>
      all
        .slice(Math.max(Math.round(n - seconds * LOOKS), 0), Math.round(n + seconds * LOOKS) + 1)
        .filter((one) => one !== null);
    // A crouch is no reason to zoom in or tilt down, so the size and the floor are those of standing.
    const standing = raw.map((_, n) => {
      const [near, far] = [around(raw, n, PLACE_SPAN), around(raw, n, SIZE_SPAN)];
      if (!far.length) return null;
      const height = quantile(
        far.map((crop) => crop.height),
        0.6,
      );
      const floor = quantile(
        far.map((crop) => crop.y + (1 - ABOVE_MIDDLE) * crop.height),
        0.6,
      );
      const x = quantile(
        (near.length ? near : far).map((crop) => crop.x),
        0.5,
      );
      return { x, y: floor - (1 - ABOVE_MIDDLE) * height, height };
    });
    this.crops = standing.map((own, n) => {
      const near = around(standing, n, PLACE_SPAN);
      const mean = (field: keyof Crop) => near.reduce((sum, crop) => sum + crop[field], 0) / near.length;
      return own && { x: mean("x"), y: mean("y"), height: mean("height") };
    });
  }

  at(time: number): Crop | null {
    const at = Math.min(Math.max(time * LOOKS, 0), this.crops.length - 1.001);
    const [before, after] = this.crops.slice(Math.floor(at));
    return before && after ? toward(before, after, at % 1) : before;
  }
}

const toward = (from: Crop, to: Crop, share: number): Crop => ({
  x: from.x + share * (to.x - from.x),
  y: from.y + share * (to.y - from.y),
  height: from.height + share * (to.height - from.height),
});

const WHOLE: Crop = { x: 0.5, y: 0.5, height: FILLED };

/** The crop of a live picture. It holds still through a dance on the spot, and opens out when nobody is in view. */
export class LiveCrop {
  crop = WHOLE;
  private aim = WHOLE;
  private time = 0;

  update(points: Float32Array, time: number): void {
    const step = Math.min(Math.max(time - this.time, 0), 0.3);
    const seen = cropOf(points);
    const { aim } = this;
    const within = (value: number, wanted: number) =>
      Math.min(Math.max(value, wanted - SLACK * aim.height), wanted + SLACK * aim.height);
    // Growing is answered at once, and shrinking slowly: it may be only a crouch.
    const size = seen && toward(aim, seen, seen.height > aim.height ? 1 : step / SIZE_SPAN);
    this.aim = seen && size ? { ...size, x: within(aim.x, seen.x) } : toward(aim, WHOLE, step / SIZE_SPAN);
    this.crop = toward(this.crop, this.aim, step / SETTLING);
    this.time = time;
  }
}

/** Where a picture of this shape lies in a box: left, top, width and height. With no crop, all of it is shown. */
export function placed(crop: Crop | null, aspect: number, box: [number, number]): [number, number, number, number] {
  // In a narrow box the arms need the width.
  const height = crop ? Math.min(FILLED * box[1], 1.3 * box[0]) / crop.height : Math.min(box[1], box[0] / aspect);
  const width = height * aspect;
  const edge = (room: number, size: number, middle: number) =>
    size <= room ? (room - size) / 2 : Math.min(Math.max(room / 2 - middle * size, room - size), 0);
  return [edge(box[0], width, crop?.x ?? 0.5), edge(box[1], height, crop?.y ?? 0.5), width, height];
}
