import type { ComponentChildren } from "preact";
import type { Report } from "../messages";
import { shareDanced } from "../words";

/** The share of a dance that counts as all of it. */
const MOST_OF_IT = 0.85;

export function ScoreBars({ scores }: { scores: Report }) {
  const parts = [
    ["Shape", scores.shape],
    ["Timing", scores.timing],
    ["Reach", scores.reach],
  ] as const;
  return (
    <div class="scores">
      <p class="score">
        <b>{Math.round(scores.score)}</b> <span>of 100, for {shareDanced(scores)}</span>
      </p>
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

export function Advice({ report }: { report: Report }) {
  const clean =
    report.coverage < MOST_OF_IT ? "Nothing to mend in the part that you danced." : "Nothing to mend. Well danced.";
  return (
    <div class="advice">
      {report.went_well.length > 0 && (
        <>
          <h3>What went well</h3>
          <p class="went-well">{report.went_well.join(" ")}</p>
        </>
      )}
      {report.practise.length ? (
        <>
          <h3>Practise next</h3>
          <ol>
            {report.practise.map(({ text }) => (
              <li key={text}>{text}</li>
            ))}
          </ol>
        </>
      ) : (
        <p class="praise">{clean}</p>
      )}
    </div>
  );
}

/** How a take or a pass went, over the stage. */
export function Summary({ report, best, children }: { report: Report; best?: boolean; children?: ComponentChildren }) {
  return (
    <section class="summary" aria-label="Summary">
      {best && <p class="praise best">★ A new personal best</p>}
      <ScoreBars scores={report} />
      <Advice report={report} />
      {children && <div class="row">{children}</div>}
    </section>
  );
}
