import type { ComponentChildren } from "preact";
import { tr, worded } from "../catalogue";
import type { GroupDetail } from "../messages";
import { useObserved } from "../ui/hooks";
import { clockTime } from "../words";
import { calledOf } from "./films";
import type { Playhead, Span } from "./playhead";

export const stretchWords = ([start, end]: Span): string =>
  tr("{start} to {end}", { start: clockTime(start, true), end: clockTime(end, true) });

export function Loop(props: { span: Span; playhead: Playhead; children: ComponentChildren }) {
  const { span, playhead } = props;
  useObserved(playhead);
  return (
    <button type="button" aria-pressed={playhead.isLooping(span)} onClick={() => playhead.toggle(span)}>
      {props.children}
    </button>
  );
}

/** The moments to clean, each with its loop, its odd one out and what to do. */
export function Moments({ group: { findings, people }, playhead }: { group: GroupDetail; playhead: Playhead }) {
  if (findings.moments.length === 0)
    return findings.dancers.some(({ rank }) => rank) ? (
      <p class="panel">{tr("Nothing to clean. Well danced.")}</p>
    ) : null;
  return (
    <ol class="cards" aria-label={tr("To clean")}>
      {findings.moments.map(({ start, end, dancer, odd_one_out, saying }, n) => {
        const person = people.find(({ number }) => number === dancer);
        const name = person ? calledOf(person) : "";
        return (
          <li key={n} class="card">
            <h2>
              {n + 1}. {odd_one_out ? tr("{name} is the odd one out", { name }) : tr("Not together")}
            </h2>
            <p>
              {odd_one_out ? worded(saying) : worded({ key: "group.said_to", args: { dancer: name, advice: saying } })}
            </p>
            <div class="row">
              <Loop span={[start, end]} playhead={playhead}>
                {tr("Loop {stretch}", { stretch: stretchWords([start, end]) })}
              </Loop>
            </div>
          </li>
        );
      })}
    </ol>
  );
}
