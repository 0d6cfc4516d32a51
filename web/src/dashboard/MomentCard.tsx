/** A piece of advice in a review: the teacher's picture beside the dancer's, a loop of it, and a way to drill it. */

import { useEffect, useRef } from "preact/hooks";
import { tr, worded } from "../catalogue";
import type { Advice, Moment, ReferenceDetail } from "../messages";
import { type Crop, placed } from "../stage/crop";
import { type Lit, litBy } from "../stage/lit";
import { drawOverlay, type Ghost, type Point } from "../stage/overlay";
import { link } from "../ui/route";
import type { Footage } from "./footage";
import type { Playback, Replay } from "./replay";

/** Seconds: the least that is looped, and what a drill takes in before and after its stretch. */
const SHORTEST_LOOP = 0.8;
const RUN_UP = 1;
const SIZE: Point = [200, 240];
/** Metres that a figure's picture spans, from top to bottom. */
const FIGURE = 2.3;

interface Props {
  advice: Advice;
  moment: Moment;
  replay: Replay;
  footage: Footage | null;
  playback: Playback;
  /** The dance as it is now. It may have been trimmed since, or deleted. */
  dance?: ReferenceDetail;
}

export function MomentCard({ advice, moment, replay, footage, playback, dance }: Props) {
  const { teacher, review } = replay;
  const { media } = teacher.detail;
  const drill = dance && drillOf(moment, review.take.origin, dance, review.report.mirrored);
  const watch = () => {
    playback.repeat([moment.start, Math.max(moment.end, moment.start + SHORTEST_LOOP)]);
    document.querySelector(".stage")?.scrollIntoView({ block: "nearest" });
  };
  const lit = litBy({ limb: moment.limb, part: advice.part });
  const video = media?.kind === "video" ? teacher.mediaUrl : null;
  return (
    <div class="moment">
      <button type="button" aria-pressed={playback.loop?.[0] === moment.start} onClick={watch}>
        <Still
          caption={tr("Teacher")}
          figure={teacher.ghost(moment.position, review.report.mirrored)}
          lit={lit}
          src={video}
          time={moment.position + (media?.offset ?? 0)}
          crop={teacher.crops?.at(moment.position)}
          mirror={review.report.mirrored}
        />
        <Still
          caption={replay.who ?? tr("You")}
          figure={replay.fromTheFront(replay.indexAt(moment.t))}
          lit={lit}
          src={footage?.src ?? null}
          time={moment.t + (footage?.start ?? 0)}
          crop={replay.crops?.at(moment.t)}
        />
        <b>{worded(advice.saying, advice.text, replay.who)}</b>
      </button>
      {drill && (
        <a class="button" href={drill}>
          {tr("Drill this")}
        </a>
      )}
    </div>
  );
}

/** The address that drills a moment of a take whose dance began at `origin`, unless it has been trimmed away. */
function drillOf({ stretch }: Moment, origin: number, dance: ReferenceDetail, mirrored: boolean): string | null {
  const [start, end] = stretch.map((position) => position + origin - dance.origin);
  const [from, to] = [Math.max(start - RUN_UP, 0), Math.min(end + RUN_UP, dance.duration)];
  if (end <= 0 || start >= dance.duration) return null;
  return link("rehearse", dance.id, {
    from: from.toFixed(2),
    to: to.toFixed(2),
    drill: mirrored ? "mirrored" : "plain",
  });
}

interface StillProps {
  caption: string;
  /** Drawn where there is no video, and until it has come. */
  figure: Ghost;
  lit: Lit;
  src: string | null;
  time: number;
  crop?: Crop | null;
  /** Whether the video is shown as in a mirror. The figure already is. */
  mirror?: boolean;
}

function Still({ caption, figure, lit, src, time, crop, mirror = false }: StillProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const target = canvas.current as HTMLCanvasElement;
    const draw = (points: Array<Point | null>, flip: boolean) =>
      drawOverlay(target, SIZE, flip, { points, skeleton: false, flatBody: true, lit, attention: [], arrow: null });
    const [hips, scale] = [figure[0] ?? [0, 0], SIZE[1] / FIGURE];
    const place = ([x, y]: Point): Point => [
      SIZE[0] / 2 + scale * (x - hips[0]),
      0.55 * SIZE[1] + scale * (y - hips[1]),
    ];
    draw(
      figure.map((point) => point && place(point)),
      false,
    );
    if (!src) return;
    const video = Object.assign(document.createElement("video"), { muted: true, preload: "auto", src });
    video.onloadedmetadata = () => Object.assign(video, { currentTime: time });
    video.onseeked = () => {
      draw([], mirror);
      target.getContext("2d")?.drawImage(video, ...placed(crop ?? null, video.videoWidth / video.videoHeight, SIZE));
      target.dataset.filmed = "true";
    };
    return () => Object.assign(video, { onseeked: null, src: "" }).load();
  }, [src, time]);
  return (
    <span class="thumbnail">
      <canvas ref={canvas} />
      <span class="caption">{caption}</span>
    </span>
  );
}
