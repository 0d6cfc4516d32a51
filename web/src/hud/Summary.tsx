import type { ComponentChildren } from "preact";
import { tr, worded } from "../catalogue";
import type { Advice as Piece, Report } from "../messages";
import { leftOut, shareDanced } from "../words";

/** The share of a dance that counts as all of it. */
const MOST_OF_IT = 0.85;

export const praiseIn = ({ went_well, praise }: Report, who?: string): string[] =>
  went_well.map((text, n) => worded(praise[n], text, who));

export function ScoreBars({ scores }: { scores: Report }) {
  const parts = [
    [tr("Shape"), scores.shape],
    [tr("Timing"), scores.timing],
    [tr("Reach"), scores.reach],
  ] as const;
  if (!scores.judged)
    return (
      <div class="scores">
        <p class="score">
          <span>{tr("Not judged")}</span>
        </p>
      </div>
    );
  return (
    <div class="scores">
      <p class="score">
        <b>{Math.round(scores.score)}</b> <span>{tr("of 100, for {share}", { share: shareDanced(scores) })}</span>
      </p>
      {leftOut(scores) && <p class="quiet">{tr("Judged {how}", { how: leftOut(scores) })}</p>}
      {parts.map(
        ([name, mark]) =>
          mark !== null && (
            <label key={name}>
              <span>{name}</span>
              <progress max={100} value={mark} />
              <b>{Math.round(mark)}</b>
            </label>
          ),
      )}
    </div>
  );
}

/** Each piece of advice is shown by `show`, where there is room for more than its words. `who` is as for `worded`. */
export function Advice({
  report,
  who,
  show,
  commented = false,
}: {
  /** A teacher has found something to say, so the coach does not say that there is nothing. */
  commented?: boolean;
  report: Report;
  who?: string;
  show?(advice: Piece): ComponentChildren;
}) {
  const clean =
    report.coverage < MOST_OF_IT || report.problem
      ? tr("Nothing to mend in the part that was danced.")
      : tr("Nothing to mend. Well danced.");
  return (
    <div class="advice">
      {report.went_well.length > 0 && (
        <>
          <h3>{tr("What went well")}</h3>
          <p class="went-well">{praiseIn(report, who).join(" ")}</p>
        </>
      )}
      {report.practise.length ? (
        <>
          <h3>{tr("Practise next")}</h3>
          <ol>
            {report.practise.map((advice) => (
              <li key={advice.text}>{show ? show(advice) : worded(advice.saying, advice.text, who)}</li>
            ))}
          </ol>
        </>
      ) : (
        !commented && <p class="praise">{clean}</p>
      )}
    </div>
  );
}

/** How a take or a pass went, over the stage. */
export function Summary({ report, best, children }: { report: Report; best?: boolean; children?: ComponentChildren }) {
  return (
    <section class="summary" aria-label={tr("Summary")}>
      {best && <p class="praise best">{tr("★ A new personal best")}</p>}
      <ScoreBars scores={report} />
      <Advice report={report} />
      {children && <div class="row">{children}</div>}
    </section>
  );
}
