import { useLayoutEffect, useRef } from "preact/hooks";
import { tr } from "../catalogue";
import { COLOURS } from "../stage/colours";
import type { Replay } from "./replay";

const SIDE = 720;

/** How alike each moment of the take is to each moment of the dance, with the path that the coach followed. */
export function Matrix({ replay, time, seek }: { replay: Replay; time: number; seek(time: number): void }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const context = canvas.current?.getContext("2d");
    if (!context) return;
    const { matrix, columns, frames } = replay.review;
    const cells = atob(matrix);
    const rows = cells.length / columns;
    const image = new ImageData(rows, columns); // turned, so that the take runs left to right as in the charts
    for (let cell = 0; cell < cells.length; cell++) {
      const alike = (cells.charCodeAt(cell) / 255) ** 3;
      const at = (columns - 1 - (cell % columns)) * rows + Math.floor(cell / columns);
      image.data.set([14 + 90 * alike, 18 + 180 * alike, 30 + 225 * alike, 255], 4 * at);
    }
    const small = new OffscreenCanvas(rows, columns);
    small.getContext("2d")?.putImageData(image, 0, 0);
    context.drawImage(small, 0, 0, SIDE, SIDE);
    context.beginPath();
    frames.forEach(({ time: at, position }, n) => {
      if (position == null) return;
      const joined = Math.abs(position - (frames[n - 1]?.position ?? Number.NaN)) < 0.5;
      context[joined ? "lineTo" : "moveTo"](
        (SIDE * at) / replay.duration,
        SIDE * (1 - position / replay.teacher.detail.duration),
      );
    });
    Object.assign(context, { strokeStyle: COLOURS.attention, lineWidth: 2.5 }).stroke();
  }, [replay]);
  const press = (event: PointerEvent) =>
    seek((event.offsetX / (event.currentTarget as HTMLElement).clientWidth) * replay.duration);
  return (
    <div class="matrix">
      <canvas
        ref={canvas}
        width={SIDE}
        height={SIDE}
        role="img"
        aria-label={tr("Correlation matrix with the alignment path")}
        onPointerDown={press}
      />
      <i class="playhead" style={{ left: `${(100 * time) / replay.duration}%` }} />
    </div>
  );
}
