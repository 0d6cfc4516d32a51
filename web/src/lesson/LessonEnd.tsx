import { useState } from "preact/hooks";
import { tr, worded } from "../catalogue";
import type { LessonSummary } from "../messages";
import type { Rehearsal } from "../rehearse/rehearsal";
import { Confirm } from "../ui/parts";
import { phraseName } from "../words";

const isWhole = ({ shaky, unjudged, skipped, to_come }: LessonSummary): boolean =>
  shaky.length + unjudged.length + skipped.length + to_come.length === 0;

function headlineOf(summary: LessonSummary): string {
  const { learned, shaky, unjudged, by_heart } = summary;
  if (by_heart) return tr("You know it by heart");
  if (isWhole(summary)) return tr("You have every part, but not yet by heart");
  if (learned.length) return tr("That's all for now");
  return unjudged.length && !shaky.length
    ? tr("Nothing was judged, so nothing counts as learned")
    : tr("Nothing is learned yet");
}

/** The last screen: how each part stands, what to mend in those that are left, and the ways to go on. */
export function LessonEnd({ summary, rehearsal }: { summary: LessonSummary; rehearsal: Rehearsal }) {
  const { learned, shaky, unjudged, skipped, to_come } = summary;
  const others = [
    [tr("Not judged"), unjudged],
    [tr("Skipped"), skipped],
    [tr("Still to come"), to_come],
  ] as const;
  const whole = isWhole(summary);
  const [asking, setAsking] = useState(false);
  const disabled = !rehearsal.canStart;
  return (
    <section class="summary lesson-end" aria-label={tr("Lesson")} data-stage="done">
      <b>{headlineOf(summary)}</b>
      <dl>
        <Names title={tr("Learned")} names={learned} />
        {shaky.length > 0 && (
          <div>
            <dt>{tr("Left to learn")}</dt>
            {shaky.map(({ name, remedy }) => (
              <dd key={name}>
                {phraseName(name)} <small>{worded(remedy)}</small>
              </dd>
            ))}
          </div>
        )}
        {others.map(([title, names]) => (
          <Names key={title} title={title} names={names} />
        ))}
      </dl>
      <div class="row">
        <button
          type="button"
          class="primary"
          disabled={disabled}
          onClick={() => rehearsal.start(whole ? "revise" : "begin")}
        >
          {whole ? tr("Revise") : tr("Go on")}
        </button>
        {learned.length > 0 && (
          <button type="button" disabled={disabled} onClick={() => setAsking(true)}>
            {tr("Begin again")}
          </button>
        )}
      </div>
      {asking && (
        <Confirm
          title={tr("Begin again")}
          action={tr("Forget what I've learned, and begin")}
          onClose={() => setAsking(false)}
          onConfirm={() => rehearsal.start("again")}
        >
          {tr("Every phrase of this dance will be taught from the start. Your takes are kept.")}
        </Confirm>
      )}
    </section>
  );
}

function Names({ title, names }: { title: string; names: string[] }) {
  return names.length > 0 ? (
    <div>
      <dt>{title}</dt>
      <dd>{names.map(phraseName).join(", ")}</dd>
    </div>
  ) : null;
}
