import { useEffect, useRef } from "preact/hooks";
import { seen } from "../body/joints";
import { type Fault, JOINTS } from "../messages";
import { placed } from "../stage/crop";
import { drawOverlay, type Point } from "../stage/overlay";
import { clockTime } from "../words";
import type { Footage } from "./footage";
import type { Replay } from "./replay";

const MOST = 3;
const SIZE: Point = [200, 200];
/** Metres that a figure's picture spans. */
const FIGURE = 2.3;

const middleOf = ({ start, end }: Fault): number => (start + end) / 2;

/** The longest faults, one for each cue, as pictures that lead to them. */
export function Moments({
  replay,
  footage,
  seek,
}: {
  replay: Replay;
  footage: Footage | null;
  seek(time: number): void;
}) {
  const longest = replay.review.report.faults.toSorted((a, b) => b.end - b.start - (a.end - a.start));
  const distinct = longest.filter((fault, n) => longest.findIndex(({ cue }) => cue === fault.cue) === n);
  const chosen = [...new Set([...distinct, ...longest])].slice(0, MOST).sort((a, b) => a.start - b.start);
  return chosen.length ? (
    <section class="moments" aria-label="Moments to mend">
      {chosen.map((fault) => (
        <button key={fault.start} type="button" onClick={() => seek(middleOf(fault))}>
          <Thumbnail replay={replay} footage={footage} fault={fault} />
          <span>
            <b>{fault.cue}</b> <small class="quiet">at {clockTime(fault.start)}</small>
          </span>
        </button>
      ))}
    </section>
  ) : null;
}

function Thumbnail({ replay, footage, fault }: { replay: Replay; footage: Footage | null; fault: Fault }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const [time, target] = [middleOf(fault), canvas.current as HTMLCanvasElement];
    const index = replay.indexAt(time);
    const draw = (points: Array<Point | null>) =>
      drawOverlay(target, SIZE, false, { points, skeleton: true, lit: fault.limb, attention: [], arrow: null });
    const joints = replay.body(index);
    const across = (joint: number, axis: number) => ((joints[4 * joint + axis] - joints[axis]) * SIZE[1]) / FIGURE;
    draw(JOINTS.map((_, n) => (seen(joints, n) ? [SIZE[0] / 2 + across(n, 0), 0.55 * SIZE[1] - across(n, 1)] : null)));
    if (!footage) return;
    const video = Object.assign(document.createElement("video"), { muted: true, preload: "auto", src: footage.src });
    video.onloadedmetadata = () => Object.assign(video, { currentTime: footage.start + time });
    video.onseeked = () => {
      draw([]);
      target
        .getContext("2d")
        ?.drawImage(video, ...placed(replay.crops?.at(time) ?? null, video.videoWidth / video.videoHeight, SIZE));
    };
    return () => Object.assign(video, { onseeked: null, src: "" }).load();
  }, [replay, footage, fault]);
  return <canvas ref={canvas} />;
}
