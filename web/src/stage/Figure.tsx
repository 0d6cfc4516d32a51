import { useLayoutEffect, useRef } from "preact/hooks";
import { Vector3 } from "three";
import { type Joints, jointIndex } from "../body/joints";
import type { Arrow } from "../messages";
import { isFrugal } from "../ui/frugal";
import { Footing } from "./footing";
import type { Lit } from "./lit";
import { drawOverlay, type Ghost, type Point } from "./overlay";
import { FRONT, type Orbit, StageScene } from "./scene";
import { useSize } from "./useSize";

/** A joint to watch, and the frames that it is about to pass through. */
export interface Lead<Frame> {
  joint: number;
  path: Frame[];
  coming: boolean;
}

export interface FigureProps {
  label: string;
  joints: Joints | null;
  /** Radians to turn the body by. */
  turn: number;
  grounded: boolean;
  flip?: boolean;
  orbit?: Orbit;
  lit?: Lit;
  arrow?: Arrow | null;
  ghost?: Ghost | null;
  leads?: Array<Lead<Joints>>;
  /** Named points in the body's own space, each coloured by the side of its part. */
  tags?: Array<{ text: string; part: string; at: Float32Array }>;
  /** Only the floor and the tags are drawn. */
  bodiless?: boolean;
}

/** A body as a solid figure on a floor. */
export function Figure({
  label,
  joints,
  turn,
  grounded,
  flip = false,
  orbit = FRONT,
  lit = null,
  arrow,
  ghost,
  leads = [],
  tags = [],
  bodiless = false,
}: FigureProps) {
  const box = useRef<HTMLDivElement>(null);
  const solid = useRef<HTMLCanvasElement>(null);
  const flat = useRef<HTMLCanvasElement>(null);
  const stage = useRef<{ scene: StageScene; footing: Footing; drawn: string } | null>(null);
  const size = useSize(box);

  useLayoutEffect(() => {
    const scene = new StageScene(solid.current as HTMLCanvasElement);
    stage.current = { scene, footing: new Footing(), drawn: "" };
    return () => scene.dispose();
  }, []);

  useLayoutEffect(() => {
    if (!stage.current || !flat.current || !size[0] || !size[1]) return;
    // A page renders more often than its figures move, and without a GPU each drawing is dear.
    const wanted = [
      size,
      flip,
      orbit.round,
      orbit.up,
      turn,
      lit,
      arrow?.by,
      leads.length,
      joints,
      ghost,
      bodiless,
      isFrugal(),
    ].join();
    if (wanted === stage.current.drawn) return;
    stage.current.drawn = wanted;
    const { scene, footing } = stage.current;
    const standing = joints ? footing.stand(joints, turn, grounded) : [];
    const points = bodiless ? [] : standing;
    scene.draw(size, orbit, points, lit, footing.travel, turn);
    const onCanvas = (frame: Joints, joint: number, by: ArrayLike<number> = [0, 0, 0]): Point =>
      scene.project(footing.onStage(new Vector3().fromArray(frame, 4 * joint).add(new Vector3().fromArray(by))));
    const projected = points.map((point) => point && scene.project(point));
    const tip = arrow ? jointIndex(arrow.joint) : -1;
    const from = projected[tip];
    drawOverlay(flat.current, size, flip, {
      points: projected,
      skeleton: false,
      flatBody: !scene.solid,
      lit,
      ghost,
      attention: leads.flatMap(({ joint, path, coming }) => {
        const at = projected[joint];
        return at ? [{ at, coming, path: path.map((frame) => onCanvas(frame, joint)) }] : [];
      }),
      tags: tags.map((tag) => ({ ...tag, at: onCanvas(tag.at, 0) })),
      arrow: joints && arrow && from ? [from, onCanvas(joints, tip, arrow.by)] : null,
    });
  });

  return (
    <div ref={box} class="layers" role="img" aria-label={label} data-lit={lit} data-leads={leads.length}>
      <canvas ref={solid} class={flip ? "flipped" : ""} hidden={isFrugal()} />
      <canvas ref={flat} />
    </div>
  );
}
