import { across } from "../body/joints";
import type { Teacher } from "../body/teacher";
import { tr, worded } from "../catalogue";
import type { Status } from "../hud/status";
import type { Arrow, Fault, Limb } from "../messages";
import type { Rehearsal } from "../rehearse/rehearsal";
import { choose, settings, useSettings } from "../settings";
import { DancerBody } from "../stage/bodies";
import { arrowInPicture, Picture } from "../stage/Picture";
import { Select } from "../ui/parts";
import { ownVoice } from "../ui/voice";
import { remedyOf } from "../words";
import type { Still } from "./attempt";
import { LessonEnd } from "./LessonEnd";
import { type Lesson, titleOf } from "./lesson";

export const limbOf = (fault: Fault | null): Limb | null => fault?.correction?.limb ?? fault?.limb ?? null;

/** A correction's arrow, which is for a body that faces +Z, on the axes of this one. */
function turned({ joint, by: [x, y, z] }: Arrow, { joints }: Still): Arrow {
  const [alongX, alongZ] = across(joints);
  const angle = Math.atan2(alongZ, alongX);
  return { joint, by: [x * Math.cos(angle) - z * Math.sin(angle), y, x * Math.sin(angle) + z * Math.cos(angle)] };
}

/** The dancer in their last pass, with the limb of its `fault` lit. If `pointing`, an arrow shows where that should go. */
export function StillView(props: { still: Still; fault: Fault | null; pointing: boolean; teacher: Teacher }) {
  const { mirrorView } = useSettings();
  const { still, fault, pointing, teacher } = props;
  const { photo, feedback, joints } = still;
  const arrow = pointing ? fault?.correction?.arrow : null;
  return photo ? (
    <Picture
      label={tr("You, at that moment")}
      video={photo.picture}
      points={photo.points}
      crop={photo.crop}
      flip={mirrorView}
      skeleton
      lit={limbOf(fault)}
      arrow={arrowInPicture(arrow, joints, photo.points, photo.picture.width / photo.picture.height)}
    />
  ) : (
    <DancerBody
      joints={joints}
      place={feedback}
      lit={limbOf(fault)}
      arrow={arrow && turned(arrow, still)}
      camera={false}
      teacher={teacher}
      mirror={feedback.mirrored ?? false}
      flip={mirrorView}
    />
  );
}

/** What the stage says while a lesson is not being danced; null if it has nothing to say, or trouble comes first. */
export function lessonStatus({ turn, phase, judged, canStart, watching }: Rehearsal, { note }: Lesson): Status | null {
  if (!canStart) return null;
  if (!turn) return phase === "idle" ? null : { name: "waiting", label: tr("Get ready"), headline: "" };
  const { step, correction } = turn;
  const remark = worded(turn.saying);
  if (step.stage === "done") return { name: "finished", label: tr("Finished"), headline: "" };
  if (phase === "idle") return null;
  if (phase === "resting") {
    const resting = { name: "paused", label: tr("Rest") } as const;
    if (correction) return { ...resting, headline: remedyOf(correction), verdict: remark };
    const gestures = settings.handsFree && !watching && step.stage === "watch";
    return {
      ...resting,
      headline: remark || note || (gestures ? tr("Hand up: left goes back, right skips, both pause") : ""),
    };
  }
  if (phase === "posed") return { name: "following", label: tr("Good"), headline: "" };
  return judged ? null : { name: "waiting", label: tr("Not scored"), headline: phase === "dancing" ? note : "" };
}

/** The step that is being danced, or is next. */
export function LessonBanner({ lesson, rehearsal }: { lesson: Lesson; rehearsal: Rehearsal }) {
  const { turn } = rehearsal;
  if (!turn) return null;
  if (turn.summary) return <LessonEnd summary={turn.summary} rehearsal={rehearsal} />;
  const held = Math.max(...Object.values(lesson.gestures).map((gesture) => gesture.held));
  return (
    <section class="lesson" aria-label={tr("Lesson")} data-stage={turn.step.stage}>
      <b>
        {rehearsal.phase === "resting" && `${tr("Next:")} `}
        {titleOf(turn.step)}
      </b>
      {held > 0 && <progress aria-label={tr("Holding a hand up")} value={held} />}
    </section>
  );
}

/** Nobody can read a screen while they dance, so the first lesson asks. */
export function SpeechOffer() {
  const { speak, speechOffered } = useSettings();
  if (speak || speechOffered || !ownVoice()) return null;
  return (
    <div class="note row spread">
      {tr("Shall I say the moves aloud?")}
      <div class="row">
        <button type="button" class="primary" onClick={() => choose({ speak: true, speechOffered: true })}>
          {tr("Speak to me")}
        </button>
        <button type="button" onClick={() => choose({ speechOffered: true })}>
          {tr("No thanks")}
        </button>
      </div>
    </div>
  );
}

const SITTINGS: Array<[number, string]> = [
  [0, tr("As long as it takes")],
  ...[5, 10, 20].map((minutes): [number, string] => [minutes, tr("{minutes} minutes", { minutes })]),
];

export function LessonControls({ rehearsal, onLeave }: { rehearsal: Rehearsal; onLeave(): void }) {
  const { sitting } = useSettings();
  const idle = rehearsal.phase === "idle";
  return (
    <div class="row controls">
      <button
        type="button"
        class="primary go"
        disabled={idle && !rehearsal.canStart}
        onClick={() => rehearsal.toggle()}
      >
        {idle ? tr("Start") : tr("Pause")}
      </button>
      <button type="button" disabled={idle} onClick={() => rehearsal.tell({ type: "move", move: "back" })}>
        {tr("Back")}
      </button>
      <button type="button" disabled={idle} onClick={() => rehearsal.tell({ type: "move", move: "skip" })}>
        {tr("Skip")}
      </button>
      <Select
        label={tr("Sitting")}
        value={sitting}
        options={SITTINGS}
        set={(minutes) => choose({ sitting: minutes })}
      />
      <button type="button" onClick={onLeave}>
        {tr("Leave the lesson")}
      </button>
      {rehearsal.turn && (
        <span class="quiet">{tr("{learned}% learned", { learned: Math.round(100 * rehearsal.turn.learned) })}</span>
      )}
    </div>
  );
}
