import type { Teacher } from "../body/teacher";
import type { Status } from "../hud/status";
import type { Rehearsal } from "../rehearse/rehearsal";
import { useSettings } from "../settings";
import { DancerBody } from "../stage/bodies";
import { Picture } from "../stage/Picture";
import { type Lesson, titleOf } from "./lesson";
import type { Still } from "./still";

/** The dancer at the moment that a correction is about. */
export function StillView({ still, teacher }: { still: Still; teacher: Teacher }) {
  const { mirrorView } = useSettings();
  const { camera, feedback, joints } = still;
  const lit = feedback.fault?.limb ?? null;
  return camera ? (
    <Picture
      label="You, at that moment"
      video={camera.picture}
      points={camera.points}
      crop={camera.crop}
      flip={mirrorView}
      skeleton
      lit={lit}
    />
  ) : (
    <DancerBody
      joints={joints}
      place={feedback}
      lit={lit}
      arrow={feedback.arrow}
      camera={false}
      teacher={teacher}
      mirror={feedback.mirrored ?? false}
      flip={mirrorView}
    />
  );
}

/** What the stage says while a lesson is not being danced; null if it has nothing to say. */
export function lessonStatus({ turn }: Lesson, { phase, judged }: Rehearsal): Status | null {
  if (!turn) return phase === "idle" ? null : { name: "waiting", label: "Get ready", headline: "" };
  const { step, remark, correction, absent } = turn;
  if (step.stage === "done")
    return { name: "finished", label: "Finished", headline: `${remark || "Done"}. That's the lesson` };
  if (phase === "idle")
    return absent ? { name: "paused", label: "Paused", headline: `${remark}. Hold both hands up to go on` } : null;
  if (phase === "resting")
    return { name: "paused", label: "Rest", headline: correction?.cue ?? (remark || titleOf(step)) };
  return judged ? null : { name: "waiting", label: "Not scored", headline: "" };
}

/** The step, how much is learned, and the ways out of it. */
export function LessonBanner({ lesson, rehearsal }: { lesson: Lesson; rehearsal: Rehearsal }) {
  const { turn, gestures } = lesson;
  if (!turn) return null;
  const resting = rehearsal.phase === "resting";
  const held = Math.max(gestures.skip.held, gestures.back.held);
  return (
    <section class="lesson" aria-label="Lesson" data-stage={turn.step.stage}>
      <b>
        {resting && `${turn.correction ? `${turn.remark}. ` : ""}Next: `}
        {titleOf(turn.step)}
      </b>
      <span class="quiet">
        {Math.round(100 * turn.learned)}% learned
        {(resting || turn.step.stage === "watch") && " · right hand up skips · left hand up goes back"}
      </span>
      {held > 0 && <progress aria-label="Holding a hand up" value={held} />}
    </section>
  );
}

export function LessonControls({
  lesson,
  rehearsal,
  onLeave,
}: {
  lesson: Lesson;
  rehearsal: Rehearsal;
  onLeave(): void;
}) {
  const idle = rehearsal.phase === "idle";
  return (
    <div class="row controls">
      <button
        type="button"
        class="primary go"
        disabled={idle && !rehearsal.source.ready}
        onClick={() => rehearsal.toggle()}
      >
        {idle ? "Start" : "Pause"}
      </button>
      <button type="button" disabled={idle} onClick={() => lesson.move("back")}>
        Back
      </button>
      <button type="button" disabled={idle} onClick={() => lesson.move("skip")}>
        Skip
      </button>
      <button type="button" onClick={onLeave}>
        Leave the lesson
      </button>
    </div>
  );
}
