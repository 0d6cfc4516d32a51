/** One frame of the dancer, with what a teacher has drawn on it. */

import { useEffect, useMemo, useRef } from "preact/hooks";
import { tr } from "../catalogue";
import type { Footage } from "../dashboard/footage";
import type { Replay } from "../dashboard/replay";
import { type Comment, MOST_POINTS, MOST_STROKES } from "../messages";
import { drawOverlay, type Point } from "../stage/overlay";

type Strokes = Comment["strokes"];

const SIZE: Point = [480, 600];
/** The room around the dancer, as a share of their height. */
const ROOM = 0.2;

/** What is shown, in the units of a stroke. */
interface View {
  left: number;
  top: number;
  width: number;
  height: number;
}

function viewOf(points: Point[]): View {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [left, right] = [Math.min(...xs), Math.max(...xs)];
  const [top, bottom] = [Math.min(...ys), Math.max(...ys)];
  const shape = SIZE[0] / SIZE[1];
  const height = (1 + 2 * ROOM) * Math.max(bottom - top, (right - left) / shape, 0.1);
  const width = shape * height;
  return { left: (left + right - width) / 2, top: (top + bottom - height) / 2, width, height };
}

interface Props {
  replay: Replay;
  footage: Footage | null;
  t: number;
  strokes: Strokes;
  /** If this is given, a finger or a mouse draws. */
  onDraw?(strokes: Strokes): void;
}

export function Sketch({ replay, footage, t, strokes, onDraw }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { aspect } = replay.review;
  const body = useMemo(() => replay.flat(replay.indexAt(t)), [replay, t]);
  // It must not move under the pen.
  const view = useMemo(() => {
    const joints = body.filter((joint) => joint !== null);
    const wholePicture: Point[] = [
      [0, 0],
      [aspect, 1],
    ];
    return viewOf([...(joints.length ? joints : wholePicture), ...strokes.flat()]);
  }, [body, onDraw ? null : strokes]);

  useEffect(() => {
    const target = canvas.current as HTMLCanvasElement;
    const scale = SIZE[1] / view.height;
    const place = ([x, y]: Point): Point => [scale * (x - view.left), scale * (y - view.top)];
    const draw = (points: Array<Point | null>) =>
      drawOverlay(target, SIZE, false, {
        points,
        skeleton: false,
        flatBody: true,
        lit: null,
        attention: [],
        arrow: null,
      });
    draw(body.map((joint) => joint && place(joint)));
    if (!footage || !replay.crops) return;
    const video = Object.assign(document.createElement("video"), { muted: true, preload: "auto", src: footage.src });
    video.onloadedmetadata = () => Object.assign(video, { currentTime: footage.start + t });
    video.onseeked = () => {
      draw([]);
      target.getContext("2d")?.drawImage(video, ...place([0, 0]), scale * aspect, scale);
      target.dataset.filmed = "true";
    };
    return () => Object.assign(video, { onseeked: null, src: "" }).load();
  }, [body, view, footage]);

  const latest = useRef(strokes); // a pen moves more often than the page is rendered
  latest.current = strokes;
  const pen = (event: PointerEvent) => {
    const paper = event.currentTarget as SVGElement;
    const begins = event.type === "pointerdown" && latest.current.length < MOST_STROKES;
    if (begins) paper.setPointerCapture(event.pointerId);
    if (!paper.hasPointerCapture(event.pointerId)) return;
    const box = paper.getBoundingClientRect();
    const within = (share: number) => Math.min(Math.max(share, 0), 1);
    const x = view.left + view.width * within((event.clientX - box.left) / box.width);
    const y = view.top + view.height * within((event.clientY - box.top) / box.height);
    const point: Point = [Number(x.toFixed(4)), Number(y.toFixed(4))];
    const drawn = begins ? [...latest.current, []] : latest.current;
    latest.current = drawn.with(-1, [...(drawn.at(-1) ?? []), point].slice(0, MOST_POINTS));
    onDraw?.(latest.current);
  };
  return (
    <div class="sketch" data-drawing={Boolean(onDraw)}>
      <canvas ref={canvas} />
      <svg
        role="img"
        aria-label={onDraw ? tr("The frame to draw on") : tr("The frame of this comment")}
        viewBox={`${view.left} ${view.top} ${view.width} ${view.height}`}
        onPointerDown={onDraw && pen}
        onPointerMove={onDraw && pen}
      >
        {strokes.map((stroke, n) => (
          // The first point is there twice, so that a tap leaves a dot.
          <polyline key={n} points={[stroke[0], ...stroke].join(" ")} stroke-width={view.height / 110} />
        ))}
      </svg>
    </div>
  );
}
