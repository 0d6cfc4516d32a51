/** What is drawn over a figure or a picture: the skeleton, sides, attention points and the arrow. */

import { CHAINS, J } from "../body/joints";
import { LIMBS } from "../messages";
import { isFrugal } from "../ui/frugal";
import { COLOURS, sideColour } from "./colours";
import { isLit, type Lit } from "./lit";

export type Point = [number, number];

/** The teacher's joints seen from the front, in metres across and down, to lay over a dancer. */
export type Ghost = Array<Point | null>;

export interface Overlay {
  /** Each joint on the canvas, or null. */
  points: Array<Point | null>;
  skeleton: boolean;
  /** Draw the whole body, where there is no solid figure beneath. */
  flatBody?: boolean;
  lit: Lit;
  ghost?: Ghost | null;
  /** Joints to watch: where each is, the path that it is about to take, and whether it has yet to move. */
  attention: Array<{ at: Point; path: Point[]; coming: boolean }>;
  arrow: [Point, Point] | null;
  tags?: Array<{ text: string; part: string; at: Point }>;
}

/** Draws `marks` on a canvas that is `size` CSS pixels large, flipped left to right if `flip`. */
export function drawOverlay(canvas: HTMLCanvasElement, size: Point, flip: boolean, marks: Overlay): void {
  const ratio = Math.min(devicePixelRatio, isFrugal() ? 1 : 2);
  const [width, height] = size.map((side) => Math.round(side * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.setTransform(flip ? -ratio : ratio, 0, 0, ratio, flip ? width : 0, 0);
  context.clearRect(0, 0, ...size);
  context.lineCap = context.lineJoin = "round";
  const unit = Math.min(size[0] * 1.2, size[1]) / 100;

  if (marks.flatBody) drawFlatBody(context, unit, marks);
  if (marks.ghost) drawGhost(context, marks.ghost, marks.points);
  if (marks.skeleton) drawSkeleton(context, unit, marks);
  drawSides(context, unit, marks.points, flip);
  for (const { at, path, coming } of marks.attention) {
    context.setLineDash([0.1, 2.2 * unit]);
    stroke(context, path, 1.1 * unit, COLOURS.attention);
    context.setLineDash(coming ? [1.6 * unit, 2 * unit] : []);
    context.beginPath();
    context.arc(...at, (coming ? 6.2 : 4.8) * unit, 0, 2 * Math.PI);
    Object.assign(context, { lineWidth: 0.9 * unit, strokeStyle: COLOURS.attention }).stroke();
    context.setLineDash([]);
  }
  for (const { text, part, at } of marks.tags ?? []) {
    const width = context.measureText(text).width + 1.5 * unit;
    Object.assign(context, { fillStyle: `${COLOURS.ink}d0` }).fillRect(
      at[0] - width / 2,
      at[1] - 2.1 * unit,
      width,
      4.2 * unit,
    );
    Object.assign(context, { fillStyle: sideColour(part) }).fillText(text, ...at);
  }
  if (marks.arrow) drawArrow(context, unit, ...marks.arrow);
}

function stroke(context: CanvasRenderingContext2D, points: Array<Point | null>, width: number, colour: string): void {
  context.beginPath();
  points.forEach((point, index) => {
    if (point) context[points[index - 1] ? "lineTo" : "moveTo"](...point);
  });
  Object.assign(context, { lineWidth: width, strokeStyle: colour }).stroke();
}

/** The teacher's outline, with its trunk on the dancer's and as long. */
function drawGhost(context: CanvasRenderingContext2D, ghost: Ghost, points: Array<Point | null>): void {
  const [hips, neck, theirHips, theirNeck] = [points, ghost].flatMap((body) => [body[J.pelvis], body[J.neck]]);
  if (!hips || !neck || !theirHips || !theirNeck) return;
  const trunk = Math.hypot(neck[0] - hips[0], neck[1] - hips[1]);
  const scale = trunk / Math.max(Math.hypot(theirNeck[0] - theirHips[0], theirNeck[1] - theirHips[1]), 0.3);
  const laid = ghost.map(
    (point): Point | null =>
      point && [hips[0] + scale * (point[0] - theirHips[0]), hips[1] + scale * (point[1] - theirHips[1])],
  );
  const across = [J.left_shoulder, J.right_shoulder, J.right_hip, J.left_hip, J.left_shoulder];
  const chains = [across, [J.neck, J.head], ...LIMBS.map((limb) => CHAINS[limb])];
  const path = chains.flatMap((chain) => [...chain.map((joint) => laid[joint]), null]);
  stroke(context, path, 0.3 * trunk, `${COLOURS.good}80`);
  stroke(context, path, 0.04 * trunk, COLOURS.good);
}

function drawFlatBody(context: CanvasRenderingContext2D, unit: number, { points, lit }: Overlay): void {
  const trunk = lit === "torso" ? COLOURS.fault : COLOURS.trunk;
  const corners = [J.left_shoulder, J.right_shoulder, J.right_hip, J.left_hip, J.left_shoulder];
  stroke(
    context,
    corners.map((joint) => points[joint]),
    5 * unit,
    trunk,
  );
  Object.assign(context, { fillStyle: trunk }).fill();
  const [neck, head] = [points[J.neck], points[J.head]];
  if (neck && head) {
    // Rigs put the head joint anywhere from the jaw to the crown, so only its direction is used.
    const reach = (9 * unit) / Math.max(Math.hypot(head[0] - neck[0], head[1] - neck[1]), 3 * unit);
    const along = (share: number): Point => [
      neck[0] + share * reach * (head[0] - neck[0]),
      neck[1] + share * reach * (head[1] - neck[1]),
    ];
    stroke(context, [neck, along(1)], 3.5 * unit, trunk);
    stroke(context, [along(0.9), along(1.1)], 8 * unit, trunk);
  }
  for (const limb of LIMBS.slice(1).toReversed()) {
    const chain = CHAINS[limb].map((joint) => points[joint]);
    const width = (limb.endsWith("arm") ? 3.6 : 5.4) * unit;
    stroke(context, chain, width + 0.6 * unit, COLOURS.ink);
    stroke(context, chain, width, isLit(limb, lit) ? COLOURS.fault : sideColour(limb));
  }
}

function drawSkeleton(context: CanvasRenderingContext2D, unit: number, { points, lit }: Overlay): void {
  const trunk = [J.left_shoulder, J.right_shoulder, J.right_hip, J.left_hip, J.left_shoulder];
  for (const limb of LIMBS) {
    const chain = (limb === "torso" ? trunk : CHAINS[limb]).map((joint) => points[joint]);
    const width = (isLit(limb, lit) ? 2.8 : 0.9) * unit;
    stroke(context, chain, width + 0.6 * unit, isLit(limb, lit) ? COLOURS.text : COLOURS.ink);
    stroke(context, chain, width, isLit(limb, lit) ? COLOURS.fault : sideColour(limb));
  }
}

/** A letter beyond each hand, so that left and right are told by more than colour. */
function drawSides(context: CanvasRenderingContext2D, unit: number, points: Array<Point | null>, flip: boolean): void {
  Object.assign(context, {
    font: `800 ${Math.round(3.4 * unit)}px Inter, sans-serif`,
    textAlign: "center",
    textBaseline: "middle",
  });
  for (const limb of ["left_arm", "right_arm"] as const) {
    const [, elbow, wrist] = CHAINS[limb].map((joint) => points[joint]);
    if (!elbow || !wrist) continue;
    const reach = (8.5 * unit) / Math.max(Math.hypot(wrist[0] - elbow[0], wrist[1] - elbow[1]), 6 * unit);
    context.save();
    context.translate(wrist[0] + reach * (wrist[0] - elbow[0]), wrist[1] + reach * (wrist[1] - elbow[1]));
    context.scale(flip ? -1 : 1, 1);
    const letter = limb[0].toUpperCase();
    Object.assign(context, { lineWidth: 0.8 * unit, strokeStyle: COLOURS.ink }).strokeText(letter, 0, 0);
    Object.assign(context, { fillStyle: sideColour(limb) }).fillText(letter, 0, 0);
    context.restore();
  }
}

function drawArrow(context: CanvasRenderingContext2D, unit: number, from: Point, to: Point): void {
  if (Math.hypot(to[0] - from[0], to[1] - from[1]) < 3 * unit) return;
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const barb = (side: number): Point => [
    to[0] - 4.5 * unit * Math.cos(angle + side),
    to[1] - 4.5 * unit * Math.sin(angle + side),
  ];
  for (const [width, colour] of [
    [2.6, COLOURS.ink],
    [1.6, COLOURS.text],
  ] as const) {
    stroke(context, [from, to, null, barb(0.55), to, barb(-0.55)], width * unit, colour);
  }
}
