/** How a take was danced, beside the teacher: in a review, and over takes in Progress. */

import type { ComponentChildren } from "preact";
import { tr } from "../catalogue";
import type { Quality } from "../messages";
import { Heat } from "./Heat";

const SHARES = [
  { key: "energy", name: tr("Energy"), meaning: tr("How fast the hands and feet move") },
  { key: "sharpness", name: tr("Sharpness"), meaning: tr("How abruptly they start and stop") },
  { key: "depth", name: tr("Depth"), meaning: tr("How far the hips rise and fall") },
  { key: "travel", name: tr("Travel"), meaning: tr("How far the dancer goes from side to side") },
  { key: "pace", name: tr("Pace"), meaning: tr("The tempo") },
] as const;

/** Milliseconds within which a dancer is with the music. */
const ON_TIME = 80;

/** From 0 to 1, for a percentage of the teacher's and for milliseconds off the music. */
const shortfall = (percent: number): number => (90 - percent) / 50;
const lateness = (ms: number): number => (Math.abs(ms) - ON_TIME) / 200;

const times = (factor: number, value: number | null): number | null => (value === null ? null : factor * value);

function lagWords(ms: number): string {
  if (Math.abs(ms) <= ON_TIME) return tr("On the beat");
  const rounded = Math.round(Math.abs(ms) / 10) * 10;
  return ms > 0 ? tr("{ms} ms late", { ms: rounded }) : tr("{ms} ms early", { ms: rounded });
}

/** Only what could be seen. */
export function QualityOfTake({ quality }: { quality: Quality }) {
  const shown = SHARES.flatMap(({ key, name, meaning }) => {
    const percent = times(100, quality[key]);
    return percent === null ? [] : [{ name, meaning, text: `${Math.round(percent)}%`, bad: shortfall(percent) }];
  });
  const ms = times(1000, quality.lag);
  if (ms !== null)
    shown.push({
      name: tr("Lag"),
      meaning: tr("How far the dancer is behind the music"),
      text: lagWords(ms),
      bad: lateness(ms),
    });
  return shown.length ? (
    <section class="quality" aria-label={tr("Beside the teacher")}>
      <h3>{tr("Beside the teacher")}</h3>
      <dl>
        {shown.map(({ name, meaning, text, bad }) => (
          <div key={name} title={meaning} data-short={bad > 0.4}>
            <dt>{name}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
    </section>
  ) : null;
}

/** A column for each of `qualities`. */
export function QualityOfTakes({ columns, qualities }: { columns: ComponentChildren[]; qualities: Quality[] }) {
  const rows = [
    ...SHARES.map(({ key, name, meaning }) => ({
      key,
      name: <span title={meaning}>{name}</span>,
      values: qualities.map((quality) => times(100, quality[key])),
    })),
    {
      key: "lag",
      name: tr("Lag"),
      values: qualities.map(({ lag }) => times(1000, lag)),
      badness: lateness,
      unit: " ms",
    },
  ].filter(({ values }) => values.some((value) => value !== null));
  return rows.length ? (
    <section class="panel stack">
      <h2>{tr("Beside the teacher, take by take")}</h2>
      <Heat label={tr("Beside the teacher")} columns={columns} rows={rows} badness={shortfall} unit="%" />
    </section>
  ) : null;
}
