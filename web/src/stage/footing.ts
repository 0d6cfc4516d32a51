/** Stands a body of any size, from any source, on the middle of the stage's floor. */

import { Vector3 } from "three";
import { CHAINS, J, type Joints, seen, span } from "../body/joints";
import { JOINTS } from "../messages";

const UP = new Vector3(0, 1, 0);
/** Metres, on the figure that is drawn. */
const LEG = 0.85;
const ARM = 0.53;
const ANKLE_HEIGHT = 0.07;
const SHOULDER_HEIGHT = 1.42;
/** Seconds in which the view catches up with a dancer who travels, and the floor with one who has not landed. */
const FOLLOW = 0.6;
const LONGEST_JUMP = 1.2;

export class Footing {
  /** How far the body has travelled, on the stage's axes, so that the floor can slide beneath it. */
  readonly travel = new Vector3();
  private readonly origin = new Vector3(Number.NaN);
  private scale = 1;
  private turn = 0;
  private drawnAt = 0;

  /** Each joint on the stage, or null. A camera gives no height off the floor, so its dancer is `grounded`. */
  stand(joints: Joints, turn: number, grounded: boolean): Array<Vector3 | null> {
    const points = JOINTS.map((_, joint) => (seen(joints, joint) ? new Vector3().fromArray(joints, 4 * joint) : null));
    for (const [centre, left, right] of [
      [J.pelvis, J.left_hip, J.right_hip],
      [J.neck, J.left_shoulder, J.right_shoulder],
    ]) {
      points[centre] = (points[right] && points[left]?.clone().lerp(points[right], 0.5)) ?? points[centre];
    }
    const centre = points[J.pelvis] ?? points[J.neck] ?? points.find(Boolean);
    if (!centre) return points;

    const now = performance.now() / 1000;
    const far = !(Math.hypot(centre.x - this.origin.x, centre.z - this.origin.z) * this.scale < 1);
    const elapsed = far ? Number.POSITIVE_INFINITY : now - this.drawnAt;
    const share = 1 - Math.exp(-elapsed / FOLLOW);
    this.scale += share * (this.fit(joints) - this.scale);
    const lowest = this.floorUnder(points, centre);
    const rise = grounded || far ? 1 : Math.min(elapsed / LONGEST_JUMP, 1);
    const floor = far ? lowest : Math.min(lowest, this.origin.y + rise * (lowest - this.origin.y));
    this.origin.copy(far ? centre : this.origin.lerp(centre, share)).setY(floor);
    [this.turn, this.drawnAt] = [turn, now];
    this.travel.copy(this.origin).setY(0).multiplyScalar(this.scale);
    return points.map((point) => point && this.onStage(point));
  }

  /** Moves a point from the body's own space to the stage. */
  onStage(point: Vector3): Vector3 {
    return point.sub(this.origin).multiplyScalar(this.scale).applyAxisAngle(UP, this.turn);
  }

  private fit(joints: Joints): number {
    for (const limb of ["left_leg", "right_leg", "left_arm", "right_arm"] as const) {
      const [root, middle, tip] = CHAINS[limb];
      const length = span(joints, root, middle) + span(joints, middle, tip);
      if (CHAINS[limb].every((joint) => seen(joints, joint)) && length > 0)
        return (limb.endsWith("leg") ? LEG : ARM) / length;
    }
    return this.scale;
  }

  private floorUnder(points: Array<Vector3 | null>, centre: Vector3): number {
    if (!points[J.left_ankle] && !points[J.right_ankle])
      return (points[J.neck] ?? centre).y - SHOULDER_HEIGHT / this.scale;
    return Math.min(...points.map((point) => point?.y ?? Number.POSITIVE_INFINITY)) - ANKLE_HEIGHT / this.scale;
  }
}
