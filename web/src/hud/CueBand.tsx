import type { Feedback } from "../messages";
import { faultName, isFault, measureOf } from "../words";

/** The one thing that the coach has to say, as large as it will go. */
export function CueBand({ feedback, headline }: { feedback?: Feedback; headline: string }) {
  const cue = feedback?.cue;
  const fault = cue && isFault(cue.kind) ? cue.kind : null;
  const detail = [
    fault && faultName({ kind: fault, part: cue?.part ?? null }),
    fault && feedback?.fault?.kind === fault && measureOf(feedback.fault),
    cue?.count && `from count ${cue.count}`,
  ];
  const text = cue?.text ?? headline;
  return (
    <div class="cue" data-kind={fault ? "fault" : text ? "notice" : "none"}>
      <small>{detail.filter(Boolean).join(" · ")}</small>
      <strong aria-live="polite">{text}</strong>
    </div>
  );
}
