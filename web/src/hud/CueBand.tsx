import { tr, worded } from "../catalogue";
import type { Feedback } from "../messages";
import { explanationOf, faultName, isFault, measureOf } from "../words";

/** What leads the dancer on while there is nothing to correct. */
export interface Guide {
  count: number | null;
  countingIn?: boolean;
  /** The words for the move that is coming, and the joint that will lead it. */
  words?: string;
  next?: string;
}

/** Letters beyond which a cue is set smaller. */
const LONG = 24;

/** The one thing that the coach has to say, as large as it will go. */
export function CueBand(props: { feedback?: Feedback; headline: string; verdict?: string; guide?: Guide }) {
  const { feedback, headline, verdict, guide } = props;
  const cue = feedback?.cue;
  const fault = cue && isFault(cue.kind) ? cue.kind : null;
  const present = fault && feedback?.fault?.kind === fault ? feedback.fault : null;
  const detail = [
    verdict,
    fault && faultName({ kind: fault, part: cue?.part ?? null }),
    present && measureOf(present),
    present && explanationOf(present),
    cue?.count && tr("from count {count}", { count: cue.count }),
  ];
  const said = worded(cue?.saying, cue?.text ?? headline);
  const text = said || guide?.words || "";
  return (
    <div
      class="cue"
      data-kind={fault ? "fault" : said ? "notice" : text ? "words" : "none"}
      data-long={text.length > LONG}
    >
      {guide?.count ? <b class={guide.countingIn ? "count count-in" : "count"}>{guide.count}</b> : null}
      <div>
        <small>{text ? detail.filter(Boolean).join(" · ") : guide?.next}</small>
        <strong aria-live="polite">{text}</strong>
      </div>
    </div>
  );
}
