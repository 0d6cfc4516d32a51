/** One frame of a body: x, y, z and confidence of each joint in turn, NaN where it is absent. */

import { JOINTS, type Limb } from "../messages";

export type Joints = Float32Array;

export const STRIDE = JOINTS.length * 4;

export const J = Object.fromEntries(JOINTS.map((name, index) => [name, index])) as Record<
  (typeof JOINTS)[number],
  number
>;

export const jointIndex = (name: string): number => (JOINTS as readonly string[]).indexOf(name);

/** Each limb's joints, from the trunk outward. */
export const CHAINS: Record<Limb, number[]> = {
  torso: [J.pelvis, J.neck],
  left_arm: [J.left_shoulder, J.left_elbow, J.left_wrist],
  right_arm: [J.right_shoulder, J.right_elbow, J.right_wrist],
  left_leg: [J.left_hip, J.left_knee, J.left_ankle],
  right_leg: [J.right_hip, J.right_knee, J.right_ankle],
};

/** The same joint or limb on the other side of the body. */
export const otherSide = (name: string): string =>
  name.replace(/^(left|right)/, (side) => (side === "left" ? "right" : "left"));

export const OPPOSITE = JOINTS.map((name) => jointIndex(otherSide(name)));

export const seen = (joints: Joints, joint: number): boolean =>
  joints[4 * joint + 3] > 0.3 && Number.isFinite(joints[4 * joint] + joints[4 * joint + 1] + joints[4 * joint + 2]);

export function decodeJoints(base64: string): Joints {
  return new Float32Array(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer);
}

export function mirrored(joints: Joints): Joints {
  return joints.map((_, at) => joints[4 * OPPOSITE[at >> 2] + (at & 3)] * (at & 3 ? 1 : -1));
}

/** The row at a fractional index of evenly spaced `rows`, each `stride` long. */
export function between(rows: Float32Array, stride: number, index: number): Float32Array {
  const last = Math.floor(rows.length / stride) - 1;
  const at = Math.min(Math.max(index, 0), last);
  const low = Math.floor(at);
  const high = Math.min(low + 1, last);
  return rows.slice(low * stride, (low + 1) * stride).map((value, i) => {
    const next = rows[high * stride + i];
    return Number.isNaN(next) ? value : value + (at - low) * (next - value);
  });
}

export function span(joints: Joints, a: number, b: number): number {
  return Math.hypot(...[0, 1, 2].map((axis) => joints[4 * a + axis] - joints[4 * b + axis]));
}

/** The line from the body's right to its left, on the floor, as [x, z]; zeros if it is not seen. */
export function across(joints: Joints): [number, number] {
  const line: [number, number] = [0, 0];
  for (const [left, right] of [
    [J.left_hip, J.right_hip],
    [J.left_shoulder, J.right_shoulder],
  ]) {
    if (!seen(joints, left) || !seen(joints, right)) continue;
    line[0] += joints[4 * left] - joints[4 * right];
    line[1] += joints[4 * left + 2] - joints[4 * right + 2];
  }
  return line;
}

/** A frame as the protocol has it. */
export function frameOf(t: number, joints: Joints): { t: number; joints: Record<string, number[]> } {
  const present = JOINTS.flatMap((name, joint) => {
    const point = [...joints.subarray(4 * joint, 4 * joint + 4)].map((value) => Math.round(value * 1e4) / 1e4);
    return point.every(Number.isFinite) ? [[name, point]] : [];
  });
  return { t, joints: Object.fromEntries(present) };
}
