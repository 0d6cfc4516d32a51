import { get, referencePath } from "../api";
import { tr } from "../catalogue";
import type { Class, Standing } from "../messages";
import { useLoaded } from "../ui/hooks";
import { Empty, Pending } from "../ui/parts";
import { link } from "../ui/route";
import { clockTime, faultName, leftOut, notSeen, phraseName, remedyOf } from "../words";

/** Pupils against the phrases of one dance, and what most of them get wrong. */
export function ClassPage({ id }: { id: string }) {
  const path = `${referencePath(id)}/class`;
  const { value: shown, error } = useLoaded(() => get<Class>(path), path);
  if (!shown) return <Pending error={error} />;
  const { name, phrases, pupils, common } = shown;
  return (
    <section class="page">
      <header class="row spread">
        <h1>{tr("The class in {name}", { name })}</h1>
        <a class="button" href={`/api/${path}.csv`} download={`${name}.csv`}>
          {tr("Export as CSV")}
        </a>
      </header>
      {pupils.length === 0 && (
        <Empty title={tr("Nobody has danced it yet")}>
          <p>
            {tr(
              "Share the dance with your pupils. When they send their takes back, drop those files on the Dances page.",
            )}
          </p>
        </Empty>
      )}
      {common.length > 0 && (
        <section class="panel stack" aria-label={tr("What most get wrong")}>
          <h2>{tr("What most get wrong")}</h2>
          <ol class="stack">
            {common.map(({ phrase, example, instances }) => (
              <li key={`${phrase} ${instances[0].take} ${instances[0].fault}`}>
                <b>
                  {phraseName(phrases[phrase].name)} · {faultName(example)} ·{" "}
                  {tr("{count} of {pupils}", { count: instances.length, pupils: pupils.length })}
                </b>
                <p class="quiet">{remedyOf(example)}</p>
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
      )}
      {pupils.length > 0 && (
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
      )}
    </section>
  );
}

function Cell({ score, take, position, learned, good, seated, aside, seconds_not_seen }: Standing) {
  return (
    <td data-good={good}>
      {take && score !== null && <a href={link("takes", take, { position })}>{Math.round(score)}</a>}{" "}
      {learned !== null && (learned ? "✓" : "~")}
      {aside.length > 0 && <small> {leftOut({ aside, seated })}</small>}
      {seconds_not_seen > 0 && good === null && <small> {notSeen(seconds_not_seen)}</small>}
    </td>
  );
}
