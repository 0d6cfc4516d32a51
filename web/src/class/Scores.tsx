/** How a class did: the faults that its pupils share, and each one's score in each phrase. */

import { tr } from "../catalogue";
import type { Class, Standing } from "../messages";
import { link } from "../ui/route";
import { clockTime, faultName, leftOut, notSeen, phraseName, remedyOf } from "../words";

export function CommonFaults({ shown: { common, phrases } }: { shown: Class }) {
  if (common.length === 0) return null;
  return (
    <section class="panel stack" aria-label={tr("What most get wrong")}>
      <h2>{tr("What most get wrong")}</h2>
      <ol class="stack">
        {common.map(({ phrase, example, instances, among }) => (
          <li key={`${phrase} ${instances[0].take} ${instances[0].fault}`}>
            <b>
              {phraseName(phrases[phrase].name)} · {faultName(example)} ·{" "}
              {tr("{count} of {pupils}", { count: instances.length, pupils: among })}
            </b>
            <p class="quiet">{remedyOf(example, instances[0].pupil)}</p>
            <p class="row">
              {instances.map(({ pupil, take, fault }) => (
                <a key={pupil} href={link("takes", take, { fault })}>
                  {pupil}
                </a>
              ))}
            </p>
          </li>
        ))}
      </ol>
    </section>
  );
}

export function Scores({ shown }: { shown: Class }) {
  const { phrases } = shown;
  const pupils = shown.pupils.filter((pupil) => pupil.phrases.some(({ take, learned }) => take || learned !== null));
  if (pupils.length === 0) return null;
  return (
    <div class="scroll">
      <table class="class" aria-label={tr("Pupils and phrases")}>
        <thead>
          <tr>
            <th>{tr("Pupil")}</th>
            {phrases.map((phrase) => (
              <th key={phrase.start}>
                {phrase.name} <small>{clockTime(phrase.start)}</small>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {pupils.map((pupil) => (
            <tr key={pupil.name}>
              <th scope="row">{pupil.name}</th>
              {pupil.phrases.map((standing, n) => (
                <Cell key={phrases[n].start} {...standing} />
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <p class="quiet">
        {tr(
          "Each number is the pupil's latest score there, coloured by whether it was good. ✓ is learned in a lesson, and ~ is shaky.",
        )}
      </p>
    </div>
  );
}

function Cell({ score, take, stretch, learned, good, seated, aside, seconds_not_seen }: Standing) {
  return (
    <td data-good={good}>
      {take && score !== null && <a href={link("takes", take, { stretch: stretch.join() })}>{Math.round(score)}</a>}{" "}
      {learned !== null && (learned ? "✓" : "~")}
      {aside.length > 0 && <small> {leftOut({ aside, seated })}</small>}
      {seconds_not_seen > 0 && good === null && <small> {notSeen(seconds_not_seen)}</small>}
    </td>
  );
}
