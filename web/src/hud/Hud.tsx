import type { ComponentChildren } from "preact";
import { useUntouched } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { sentence } from "../words";
import { CueBand } from "./CueBand";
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
  /** Makes the stage fill the window, with the rest laid over it. While it is `quiet`, no cue is shown. */
  room?: { layout: string; playing: boolean; panels: boolean; quiet: boolean };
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
      data-faded={untouched}
      data-panels={room?.panels}
    >
      <header>
        <div class="titles">
          <h1>{title}</h1>
          <p class="quiet">
            {take?.start.reference && (clocked ? "To the music" : "At their own pace")}
            {(feedback?.mirrored ?? (take?.start.mirror && !take.start.either_side)) && " · mirror image"}
            {take?.live && take.id && " · recording"}
          </p>
        </div>
        <div class="row tools">{tools}</div>
        <p class="state" role="status">
          {status.label}
          {unsure && "?"}
        </p>
        <p class="score">
          <span>Score</span> <b>{score === null ? "–" : Math.round(score)}</b>
        </p>
      </header>
      <Problem>{problem || sentence(feed.refusal)}</Problem>
      <Problem>{take?.problem && `This take is not being saved: ${take.problem}. Coaching goes on.`}</Problem>
      {feedback?.too_slow && (
        <p class="note">
          Tracking is too slow to judge movement, so nothing is scored. Close other programs, or add light.
        </p>
      )}
      <div class="stage">
        <figure>
          {teacher}
          <figcaption>Teacher</figcaption>
        </figure>
        <figure>
          {dancer}
          <figcaption>
            {feed.dancer} {take?.start.simulated && <mark>Simulated</mark>}
          </figcaption>
        </figure>
        <CueBand feedback={room?.quiet ? undefined : feedback} headline={status.headline} />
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
