import type { Feedback } from "../messages";
import { FAULT_NAMES, measureOf } from "../words";

/** The one thing that the coach has to say, as large as it will go. */
export function CueBand({ feedback, headline }: { feedback?: Feedback; headline: string }) {
  const cue = feedback?.cue;
  const fault = cue && cue.kind !== "mirror" && cue.kind !== "unseen" ? cue.kind : null;
  const detail = [
    fault && FAULT_NAMES[fault],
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
