import { tr } from "../catalogue";
import { Heat } from "../dashboard/Heat";
import type { GroupSummary } from "../messages";
import { link } from "../ui/route";
import { OTHER_METHOD } from "../words";
import { dayOf } from "./films";

/** Films in a table. */
const RECENT = 12;

/** The films that can be compared with one another: one group's, against one thing. The latest group is first. */
export function seriesOf(films: GroupSummary[]): GroupSummary[][] {
  const series = new Map<string, GroupSummary[]>();
  for (const film of films.filter(({ problem, followed }) => !problem && followed === null).toReversed()) {
    const key = JSON.stringify([film.name, film.dance_id]);
    series.set(key, [film, ...(series.get(key) ?? [])]);
  }
  return [...series.values()].map((own) => own.slice(-RECENT));
}

/** A group from week to week: how together it was, and the score of each dancer who has been named. */
export function GroupProgress({ films }: { films: GroupSummary[] }) {
  const { name, dance } = films[0];
  const title = dance ? `${name} · ${dance}` : name;
  const dancers = [
    ...new Set(films.flatMap(({ results }) => results.filter(({ is_named }) => is_named).map((one) => one.name))),
  ].sort();
  const scoreOf = (dancer: string, { results }: GroupSummary) =>
    results.find((one) => one.name === dancer)?.score ?? null;
  return (
    <section class="panel stack">
      <h2>{title}</h2>
      <Heat
        label={title}
        columns={films.map(({ id, filmed }) => (
          <a key={id} href={link("groups", id)}>
            {dayOf(filmed)}
          </a>
        ))}
        rows={[
          { key: "", name: <b>{tr("Togetherness")}</b>, values: films.map(({ together }) => together) },
          ...dancers.map((dancer) => ({
            key: dancer,
            name: dancer,
            values: films.map((film) => scoreOf(dancer, film)),
          })),
        ]}
        badness={(score) => (98 - score) / 50}
      />
      {dancers.length === 0 && <p class="quiet">{tr("Name the dancers in a film, and each gets a row here.")}</p>}
      {films.some(({ method }) => method !== films[0].method) && <p class="quiet">{OTHER_METHOD}</p>}
    </section>
  );
}
