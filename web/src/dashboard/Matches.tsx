import { useEffect, useState } from "preact/hooks";
import { Teacher } from "../body/teacher";
import type { Found } from "../messages";
import { TeacherBody } from "../stage/bodies";
import { useLoaded } from "../ui/hooks";
import { link } from "../ui/route";
import { clockTime } from "../words";

/** Where a move occurs, with the chosen place danced by its teacher. */
export function Matches({ found }: { found: Found[] }) {
  const [chosen, choose] = useState(0);
  const [tick, setTick] = useState(0);
  const match: Found | undefined = found[chosen] ?? found[0];
  const teacher = useLoaded(async () => match && Teacher.load(match.reference), match?.reference).value;
  useEffect(() => {
    const timer = setInterval(() => setTick((count) => count + 1), 50);
    return () => clearInterval(timer);
  }, []);
  if (!match) return <p class="quiet">There are no dances to search. Add one first.</p>;
  return (
    <div class="columns">
      <div class="stack">
        {!found.some(({ close }) => close) && <p class="note">No dance has quite this move. These are the nearest.</p>}
        <ol class="matches" aria-label="Matches">
          {found.map(({ reference, name, start, end, close, mirrored }, n) => (
            <li key={`${reference} ${start}`} class="row spread">
              <span>
                <b>{name}</b> {clockTime(start)} to {clockTime(end)}{" "}
                <span class="quiet">
                  {close ? "· same move" : "· a little alike"}
                  {mirrored && ", mirrored"}
                </span>
              </span>
              <span class="row">
                <button type="button" aria-pressed={found[n] === match} onClick={() => choose(n)}>
                  Show
                </button>
                <a class="button" href={link("rehearse", reference, { from: start, to: end })}>
                  Rehearse
                </a>
              </span>
            </li>
          ))}
        </ol>
      </div>
      <div class="view">
        {teacher && (
          <TeacherBody teacher={teacher} position={match.start + ((tick / 20) % (match.end - match.start + 0.05))} />
        )}
      </div>
    </div>
  );
}
