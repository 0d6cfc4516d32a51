import { useLayoutEffect, useRef } from "preact/hooks";
import { J, type Joints, jointIndex, span } from "../body/joints";
import { type Arrow, JOINTS } from "../messages";
import { type Crop, placed } from "./crop";
import type { Lead } from "./Figure";
import type { Lit } from "./lit";
import { drawOverlay, type Ghost, type Point } from "./overlay";
import { useSize } from "./useSize";

export interface PictureProps {
  label: string;
  /** Or a still of it. */
  video: HTMLVideoElement | HTMLCanvasElement;
  /** Each joint's x and y as shares of the picture's size; NaN where it is not seen. */
  points: Float32Array | null;
  flip: boolean;
  skeleton?: boolean;
  lit?: Lit;
  /** From a joint, by this much in heights of the picture. */
  arrow?: { joint: number; by: Point } | null;
  leads?: Array<Lead<Float32Array>>;
  crop?: Crop | null;
  ghost?: Ghost | null;
}

/** An `arrow` in metres, as a picture of this shape shows it. The trunk's length in both gives the scale. */
export function arrowInPicture(
  arrow: Arrow | null | undefined,
  joints: Joints | undefined,
  points: Float32Array,
  aspect: number,
): PictureProps["arrow"] {
  if (!arrow || !joints) return null;
  const [across, down] = [0, 1].map((axis) => points[2 * J.neck + axis] - points[2 * J.pelvis + axis]);
  const scale = Math.hypot(aspect * across, down) / span(joints, J.neck, J.pelvis) || 0.5;
  const [x, y, z] = arrow.by;
  // Toward the camera is drawn as a little downward.
  return { joint: jointIndex(arrow.joint), by: [scale * x, scale * (0.3 * z - y)] };
}

/** A video, with marks drawn on the body in it. */
export function Picture({
  label,
  video,
  points,
  flip,
  skeleton = false,
  lit = null,
  arrow,
  leads = [],
  crop = null,
  ghost,
}: PictureProps) {
  const box = useRef<HTMLDivElement>(null);
  const holder = useRef<HTMLDivElement>(null);
  const flat = useRef<HTMLCanvasElement>(null);
  const size = useSize(box);

  useLayoutEffect(() => {
    holder.current?.append(video);
    // Taking a video out of the page pauses it, which would stop the music or the camera.
    return () => {
      video.removeAttribute("style");
      if (video instanceof HTMLVideoElement && video.readyState) document.querySelector(".wings")?.append(video);
      else video.remove();
    };
  }, [video]);

  useLayoutEffect(() => {
    const aspect =
      video instanceof HTMLVideoElement ? video.videoWidth / video.videoHeight : video.width / video.height;
    if (!flat.current || !size[0] || !aspect) return;
    const [left, top, width, height] = placed(crop, aspect, size);
    Object.assign(video.style, {
      width: `${width}px`,
      height: `${height}px`,
      transform: `translate(${left}px, ${top}px)`,
    });
    const onCanvas = (frame: Float32Array | null, joint: number): Point | null =>
      frame && Number.isFinite(frame[2 * joint])
        ? [left + frame[2 * joint] * width, top + frame[2 * joint + 1] * height]
        : null;
    const projected = JOINTS.map((_, joint) => onCanvas(points, joint));
    const from = arrow && projected[arrow.joint];
    drawOverlay(flat.current, size, flip, {
      points: skeleton ? projected : [],
      skeleton,
      lit,
      ghost,
      attention: leads.flatMap(({ joint, path, coming }) => {
        const at = projected[joint];
        return at
          ? [{ at, coming, path: path.map((frame) => onCanvas(frame, joint)).filter((point) => point !== null) }]
          : [];
      }),
      arrow: arrow && from ? [from, [from[0] + arrow.by[0] * height, from[1] + arrow.by[1] * height]] : null,
    });
  });

  return (
    <div ref={box} class="layers" role="img" aria-label={label} data-lit={lit} data-leads={leads.length}>
      <div ref={holder} class={flip ? "flipped" : ""} />
      <canvas ref={flat} />
    </div>
  );
}
