/** A teacher's marking in a review: as it is read, and as she writes it. */

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { tr, worded } from "../catalogue";
import type { Footage } from "../dashboard/footage";
import type { Replay } from "../dashboard/replay";
import { saveShared } from "../library/homework";
import { type Advice, type Comment, LONGEST_COMMENT, type Marking } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Action, Problem } from "../ui/parts";
import { link } from "../ui/route";
import { ExportVideo, exportOf } from "../videos/ExportVideo";
import { clockTime } from "../words";
import { Sketch } from "./Sketch";
import { isEmpty, type Markings } from "./useMarking";

interface Shown {
  replay: Replay;
  footage: Footage | null;
  /** Called with the time of a comment that is clicked. */
  onComment(t: number): void;
}

function Comments({ comments, replay, footage, onComment }: Shown & { comments: Comment[] }) {
  return (
    <ol class="comments">
      {comments.map(({ t, text, strokes }) => (
        <li key={t}>
          <button type="button" onClick={() => onComment(t)}>
            <Sketch replay={replay} footage={footage} t={t} strokes={strokes} />
            <span>
              <small class="quiet">{clockTime(t, true)}</small> {text}
            </span>
          </button>
        </li>
      ))}
    </ol>
  );
}

/** It comes before anything that the coach says. */
export function FromTheTeacher({ marking, ...shown }: Shown & { marking: Marking }) {
  const { closing, comments } = marking;
  return (
    <section class="panel stack marking" aria-label={tr("From the teacher")}>
      <h2>{tr("From the teacher")}</h2>
      {closing && <p class="closing">{closing}</p>}
      {comments.length > 0 && <Comments comments={comments} {...shown} />}
      {!closing && comments.length === 0 && <p>{tr("Some of the coach's advice below is struck out.")}</p>}
    </section>
  );
}

/** The teacher's comments so far, her closing word, and the ways to send them. */
export function OwnMarking({ own, change, ...shown }: Shown & { own: Marking; change: Markings["change"] }) {
  const { take } = shown.replay.review;
  const [closing, setClosing] = useState(own.closing);
  const [error, attempt] = useAttempt();
  const unsaved = closing.trim() !== own.closing;
  const ready = !isEmpty(own) && !unsaved;
  const save = () => unsaved && attempt(() => change(() => ({ closing: closing.trim() })));
  const saveFile = () => saveShared({ takes: [take.id], marking: true }, `${take.reference_name} - ${take.dancer}`);
  return (
    <section class="panel stack marking" aria-label={tr("Marking")}>
      <h2>{tr("Marking")}</h2>
      {own.comments.length > 0 && <Comments comments={own.comments} {...shown} />}
      <label class="field">
        <span>{tr("A closing word")}</span>
        <textarea
          rows={2}
          maxLength={LONGEST_COMMENT}
          value={closing}
          onInput={(event) => setClosing(event.currentTarget.value)}
          onBlur={save}
        />
      </label>
      <Problem>{error}</Problem>
      <div class="row">
        <button type="button" disabled={!unsaved} onClick={save}>
          {tr("Keep the word")}
        </button>
        {ready && <ExportVideo key={own.revision} job={exportOf(take)} />}
        {ready && <Action onAct={() => attempt(saveFile)}>{tr("Save it for the pupil's own coach")}</Action>}
        {shown.replay.who && (
          <a class="button" href={link("class", take.dance)}>
            {tr("Class")}
          </a>
        )}
      </div>
      {ready && (
        <p class="quiet" role="status">
          {tr("Your marking is kept. A pupil who has a link sees it now.")}
        </p>
      )}
    </section>
  );
}

interface StrikableProps {
  advice: Advice;
  who?: string;
  markings: Markings;
  /** Called once it has been struck out, or put back. */
  onChange(): void;
  /** How it is shown while it stands. */
  children: ComponentChildren;
}

/** A piece of the coach's advice, which a teacher may overrule. */
export function Strikable({ advice, who, markings: { own, given, change }, onChange, children }: StrikableProps) {
  const [error, attempt] = useAttempt();
  const byOthers = given.some(({ struck }) => struck.includes(advice.text));
  const here = Boolean(own?.struck.includes(advice.text));
  const toggle = async () => {
    const without = ({ struck }: Marking) => struck.filter((text) => text !== advice.text);
    await change((marking) => ({ struck: here ? without(marking) : [...without(marking), advice.text] }));
    onChange();
  };
  return (
    <div class="strikable">
      {here || byOthers ? (
        <p class="quiet">
          <s>{worded(advice.saying, advice.text, who)}</s> {tr("The teacher has struck this out.")}
        </p>
      ) : (
        children
      )}
      {own && !byOthers && <Action onAct={() => attempt(toggle)}>{here ? tr("Put it back") : tr("Strike out")}</Action>}
      <Problem>{error}</Problem>
    </div>
  );
}
