import type { ComponentChildren } from "preact";
import { tr } from "../catalogue";
import { useUntouched } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { leftOut, sentence } from "../words";
import { CueBand, type Guide } from "./CueBand";
import type { Feed } from "./feed";
import { Gauge } from "./Gauge";
import type { Status } from "./status";
import { Trace } from "./Trace";

interface HudProps {
  feed: Feed;
  status: Status;
  title: string;
  clocked: boolean;
  teacher: ComponentChildren;
  dancer: ComponentChildren;
  timeline: ComponentChildren;
  tools?: ComponentChildren;
  /** Shown over the stage. */
  overlay?: ComponentChildren;
  problem?: string;
  guide?: Guide;
  /** Gives the teacher the whole height of the window, with the rest beside them. While it is `quiet`, no cue is shown.
   * On a phone, `showing` says who has the main place. */
  room?: { layout: string; playing: boolean; panels: boolean; quiet: boolean; showing: "teacher" | "dancer" | "both" };
  children?: ComponentChildren;
}

/** The frame of the live display, which watching and rehearsing share. */
export function Hud({
  feed,
  status,
  title,
  clocked,
  teacher,
  dancer,
  timeline,
  tools,
  overlay,
  problem,
  guide,
  room,
  children,
}: HudProps) {
  const { feedback, take } = feed;
  const untouched = useUntouched(Boolean(room?.playing));
  const score = feedback?.score ?? null;
  const unsure = status.name === "following" && (feedback?.confidence ?? 1) < 0.3;
  return (
    <section
      class={room ? "hud room" : "hud"}
      data-state={status.name}
      data-layout={room?.layout}
      data-showing={room?.showing}
      data-faded={untouched}
      data-panels={room?.panels}
    >
      <header>
        <div class="titles">
          <h1>{title}</h1>
          <p class="quiet">
            {take?.start.reference && (clocked ? tr("To the music") : tr("At their own pace"))}
            {(feedback?.mirrored ?? (take?.start.mirror && !take.start.either_side)) && ` · ${tr("mirror image")}`}
            {take?.start.reference && leftOut(take.start) && ` · ${leftOut(take.start)}`}
            {take?.live && take.id && ` · ${tr("recording")}`}
          </p>
        </div>
        <div class="row tools">{tools}</div>
        <p class="state" role="status">
          {status.label}
          {unsure && "?"}
        </p>
        <p class="score">
          <span>{tr("Score")}</span> <b>{score === null ? "–" : Math.round(score)}</b>
        </p>
      </header>
      <Problem>{problem || sentence(feed.refusal)}</Problem>
      <Problem>
        {take?.problem && tr("This take is not being saved: {problem}. Coaching goes on.", { problem: take.problem })}
      </Problem>
      {feedback?.too_slow && (
        <p class="note">
          {tr("Tracking is too slow to judge movement, so nothing is scored. Close other programs, or add light.")}
        </p>
      )}
      <div class="stage">
        <figure>
          {teacher}
          <figcaption>{tr("Teacher")}</figcaption>
        </figure>
        <figure>
          {dancer}
          <figcaption>
            {feed.dancer} {take?.start.simulated && <mark>{tr("Simulated")}</mark>}
          </figcaption>
        </figure>
        <CueBand
          feedback={room?.quiet ? undefined : feedback}
          headline={status.headline}
          verdict={status.verdict}
          guide={guide}
        />
        {overlay}
      </div>
      {timeline}
      {children}
      <div class="meters">
        <Gauge feedback={feedback} clocked={clocked} />
        <Trace measure="d_star" history={feed.history} />
        <Trace measure="d_sharp" history={feed.history} />
      </div>
    </section>
  );
}
