import { useEffect, useState } from "preact/hooks";
import { Teacher } from "../body/teacher";
import { tr } from "../catalogue";
import type { Found } from "../messages";
import { DancerBody, TeacherBody } from "../stage/bodies";
import { useLoaded } from "../ui/hooks";
import { link } from "../ui/route";
import { clockTime, dateTime } from "../words";
import { Replay } from "./replay";

/** Where a move occurs, in dances and then in takes, with the chosen place danced. */
export function Matches({ found }: { found: Found[] }) {
  const dances = found.filter(({ take }) => !take);
  const takes = found.filter(({ take, close }) => take && close);
  const [chosen, choose] = useState<Found | null>(null);
  const shown: Found | undefined = chosen && found.includes(chosen) ? chosen : (dances[0] ?? takes[0]);
  if (!shown) return <p class="quiet">{tr("There are no dances to search. Add one first.")}</p>;
  const list = (label: string, matches: Found[]) => (
    <ol class="matches" aria-label={label}>
      {matches.map((match) => (
        <Match
          key={`${match.take ?? match.reference} ${match.start}`}
          match={match}
          shown={match === shown}
          show={() => choose(match)}
        />
      ))}
    </ol>
  );
  return (
    <div class="columns">
      <div class="stack">
        {!dances.some(({ close }) => close) && (
          <p class="note">{tr("No dance has quite this move. These are the nearest.")}</p>
        )}
        {list(tr("Matches"), dances)}
        {takes.length > 0 && <h3>{tr("In takes")}</h3>}
        {list(tr("In takes"), takes)}
      </div>
      <div class="view">
        <Danced match={shown} />
      </div>
    </div>
  );
}

function Match({ match, shown, show }: { match: Found; shown: boolean; show(): void }) {
  const { reference, name, start, end, close, mirrored, take, dancer, started } = match;
  return (
    <li class="row spread">
      <span>
        <b>{take ? `${dancer} · ${name}` : name}</b>{" "}
        {tr("{start} to {end}", { start: clockTime(start), end: clockTime(end) })}{" "}
        <span class="quiet">
          {close ? `· ${tr("same move")}` : `· ${tr("a little alike")}`}
          {mirrored && `, ${tr("mirrored")}`}
          {started && ` · ${dateTime(started)}`}
        </span>
      </span>
      <span class="row">
        <button type="button" aria-pressed={shown} onClick={show}>
          {tr("Show")}
        </button>
        <a
          class="button"
          href={take ? link("takes", take, { at: start }) : link("rehearse", reference, { from: start, to: end })}
        >
          {take ? tr("Review") : tr("Rehearse")}
        </a>
      </span>
    </li>
  );
}

function Danced({ match: { reference, take, start, end } }: { match: Found }) {
  const [tick, setTick] = useState(0);
  const load = (signal: AbortSignal): Promise<Replay | Teacher> =>
    take ? Replay.load(take, signal) : Teacher.load(reference);
  const body = useLoaded(load, take ?? reference).value;
  useEffect(() => {
    const timer = setInterval(() => setTick((count) => count + 1), 50);
    return () => clearInterval(timer);
  }, []);
  const time = start + ((tick / 20) % (end - start + 0.05));
  if (body instanceof Replay) return <DancerBody joints={body.body(body.indexAt(time))} camera={body.camera} />;
  return body ? <TeacherBody teacher={body} position={time} /> : null;
}
