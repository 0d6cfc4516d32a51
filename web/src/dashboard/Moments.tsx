import { useEffect, useRef } from "preact/hooks";
import { get, referencePath } from "../api";
import { seen } from "../body/joints";
import { tr } from "../catalogue";
import { type Fault, JOINTS, type ReferenceDetail } from "../messages";
import { placed } from "../stage/crop";
import { drawOverlay, type Point } from "../stage/overlay";
import { useLoaded } from "../ui/hooks";
import { link } from "../ui/route";
import { clockTime, remedyOf } from "../words";
import type { Footage } from "./footage";
import type { Playback, Replay } from "./replay";

const MOST = 3;
/** Seconds: the least that is looped, and what a drill takes in before and after its fault. */
const SHORTEST_LOOP = 0.8;
const RUN_UP = 1;
const SIZE: Point = [200, 200];
/** Metres that a figure's picture spans. */
const FIGURE = 2.3;

const middleOf = ({ start, end, correction }: Fault): number => correction?.t ?? (start + end) / 2;

/** The longest faults, one for each cue. Each can be watched over and over, and drilled. */
export function Moments({
  replay,
  footage,
  playback,
}: {
  replay: Replay;
  footage: Footage | null;
  playback: Playback;
}) {
  const { take, report } = replay.review;
  const longest = report.faults.toSorted((a, b) => b.end - b.start - (a.end - a.start));
  const distinct = longest.filter((fault, n) => longest.findIndex(({ cue }) => cue === fault.cue) === n);
  const chosen = [...new Set([...distinct, ...longest])].slice(0, MOST).sort((a, b) => a.start - b.start);
  // The dance may have been trimmed since, or deleted.
  const dance = useLoaded(() => get<ReferenceDetail>(referencePath(take.dance)), replay).value;
  const drillOf = ({ position, end_position }: Fault) => {
    if (!dance) return null;
    const from = position + take.origin - dance.origin;
    const to = Math.min(from + end_position - position + RUN_UP, dance.duration);
    const stretch = { from: Math.max(from - RUN_UP, 0).toFixed(2), to: to.toFixed(2), drill: 1 };
    return to > RUN_UP && from < dance.duration ? link("rehearse", dance.id, stretch) : null;
  };
  const watch = ({ start, end }: Fault) => {
    playback.repeat([start, Math.max(end, start + SHORTEST_LOOP)]);
    document.querySelector(".stage")?.scrollIntoView({ block: "nearest" });
  };
  return chosen.length ? (
    <section class="moments" aria-label={tr("Moments to mend")}>
      {chosen.map((fault) => {
        const drill = drillOf(fault);
        return (
          <div key={fault.start} class="moment">
            <button type="button" aria-pressed={playback.loop?.[0] === fault.start} onClick={() => watch(fault)}>
              <Thumbnail replay={replay} footage={footage} fault={fault} />
              <span>
                <b>{remedyOf(fault)}</b>{" "}
                <small class="quiet">{tr("at {start}", { start: clockTime(fault.start) })}</small>
              </span>
            </button>
            {drill && (
              <a class="button" href={drill}>
                {tr("Drill this")}
              </a>
            )}
          </div>
        );
      })}
    </section>
  ) : null;
}

function Thumbnail({ replay, footage, fault }: { replay: Replay; footage: Footage | null; fault: Fault }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const [time, target] = [middleOf(fault), canvas.current as HTMLCanvasElement];
    const index = replay.indexAt(time);
    const draw = (points: Array<Point | null>) =>
      drawOverlay(target, SIZE, false, {
        points,
        skeleton: true,
        lit: fault.correction?.limb ?? fault.limb,
        attention: [],
        arrow: null,
      });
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
