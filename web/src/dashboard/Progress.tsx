import { useRef } from "preact/hooks";
import type uPlot from "uplot";
import { get } from "../api";
import { tr } from "../catalogue";
import { useGroups } from "../groups/films";
import { GroupProgress, seriesOf } from "../groups/GroupProgress";
import type { Progress as Answer, Marks, Phrase, TakeKind } from "../messages";
import { COLOURS } from "../stage/colours";
import { useLoaded } from "../ui/hooks";
import { AXIS, Plot } from "../ui/Plot";
import { Legend, Pending, Problem, Select } from "../ui/parts";
import { amend, link } from "../ui/route";
import { clockTime, LEVELS, leftOut, notSeen, OTHER_METHOD, phraseName } from "../words";
import { Heat } from "./Heat";
import { QualityOfTakes } from "./Quality";
import { NoTakes } from "./Takes";

/** Takes in the tables. */
const RECENT = 12;

const LINES = [
  { mark: "score", name: tr("Score"), colour: COLOURS.text, dash: [], sample: "━━" },
  { mark: "shape", name: tr("Shape"), colour: COLOURS.star, dash: [10, 5], sample: "╌╌" },
  { mark: "timing", name: tr("Timing"), colour: COLOURS.right, dash: [2, 5], sample: "┈┈" },
  { mark: "reach", name: tr("Reach"), colour: COLOURS.sharp, dash: [12, 4, 2, 4], sample: "─·─" },
] as const;

const keyOf = (kind: TakeKind): string => Object.values(kind).join("_");

const dayOf = ({ started }: Marks): string =>
  new Date(started * 1000).toLocaleDateString(undefined, { day: "numeric", month: "short" });
const hourOf = ({ started }: Marks): string =>
  new Date(started * 1000).toLocaleTimeString(undefined, { timeStyle: "short" });

/** Such as "Whole dance · full speed · normal". */
function nameOf(kind: TakeKind, phrases: Phrase[]): string {
  const { lesson, mode, speed, extent } = kind;
  const level = [LEVELS[kind.level].toLowerCase(), leftOut(kind)].filter(Boolean).join(" · ");
  if (lesson) return tr("Lessons · {level}", { level });
  const [first, last] = (extent ?? []).map((index) => phrases[index]);
  const part =
    extent &&
    `${first === last ? phraseName(first.name) : tr("{start} to {end}", { start: phraseName(first.name), end: last.name })} (${clockTime(first.start)})`;
  const pace =
    speed === null
      ? tr("to the music")
      : speed === 1
        ? tr("full speed")
        : tr("{speed}% speed", { speed: Math.round(100 * speed) });
  return [part ?? tr("Whole dance"), mode === "free" ? tr("own pace") : pace, level].join(" · ");
}

/** How one dancer's marks for one dance, and for each of its phrases, have changed over takes of one kind; and each group's. */
export function Progress({ query }: { query: URLSearchParams }) {
  const path = `progress?${new URLSearchParams({ dancer: query.get("dancer") ?? "", dance: query.get("dance") ?? "" })}`;
  const { value, error } = useLoaded(() => get<Answer | null>(path), path);
  // The last answer stays until the next has come, so that the choices keep their focus.
  const kept = useRef(value);
  if (value !== undefined) kept.current = value;
  const groups = seriesOf(useGroups().value ?? []).map((films) => <GroupProgress key={films[0].id} films={films} />);
  if (kept.current === undefined) return <Pending error={error} />;
  if (kept.current === null)
    return (
      <section class="page">
        {groups.length > 0 ? <h1>{tr("Progress")}</h1> : <NoTakes />}
        {groups}
      </section>
    );

  const { dancers, dancer, dances, dance, phrases, series } = kept.current;
  const { kind, takes } = series.find((one) => keyOf(one.kind) === query.get("kind")) ?? series[0];
  const scores = takes.map(({ score }) => Math.round(score));
  const recent = takes.slice(-RECENT);
  const method = Math.max(...series.map((one) => one.kind.method));
  const others = series.reduce((sum, one) => sum + one.takes.length, -takes.length);
  return (
    <section class="page">
      <header class="row spread">
        <h1>{tr("Progress")}</h1>
        <div class="row">
          <Select
            label={tr("Dancer")}
            value={dancer}
            options={dancers.map((name) => [name, name])}
            set={(name) => amend({ dancer: name, dance: dance.key })}
          />
          <Select
            label={tr("Dance")}
            value={dance.key}
            options={dances.map(({ key, name, reference }) => [key, reference ? name : `${name} (deleted)`])}
            set={(key) => amend({ dancer, dance: key, kind: "" })}
          />
          <Select
            label={tr("Kind of take")}
            value={keyOf(kind)}
            options={series.map((one) => [
              keyOf(one.kind),
              `${nameOf(one.kind, phrases)}${one.kind.method < method ? ` · ${tr("earlier version")}` : ""} (${one.takes.length})`,
            ])}
            set={(key) => amend({ dancer, dance: dance.key, kind: key })}
          />
        </div>
      </header>
      <Problem>{error}</Problem>
      <section class="panel stack tall">
        <div class="row spread">
          <h2>
            {scores.length > 1
              ? tr("{count} takes · first {first} · latest {latest} · best {best}", {
                  count: scores.length,
                  first: scores[0],
                  latest: scores.at(-1),
                  best: Math.max(...scores),
                })
              : tr("1 take · {score}", { score: scores[0] })}
          </h2>
          <Legend lines={LINES} />
        </div>
        <p class="quiet">
          {nameOf(kind, phrases)}.
          {others > 0 &&
            ` ${others > 1 ? tr("{others} other takes are of another kind, and kept apart.", { others }) : tr("1 other take is of another kind, and kept apart.")}`}
          {series.some((one) => one.kind.method < method) && ` ${OTHER_METHOD}`}
        </p>
        <Chart key={takes.map(({ id }) => id).join()} takes={takes} />
      </section>
      <section class="panel stack">
        <h2>{tr("Each phrase, take by take")}</h2>
        <PhraseProgress takes={recent} phrases={phrases} reference={dance.reference} />
      </section>
      <QualityOfTakes columns={recent.map(headingOf)} qualities={recent.map(({ quality }) => quality)} />
      {groups}
    </section>
  );
}

/** Takes are evenly spaced, since ten in one evening would otherwise be one dot. */
function Chart({ takes }: { takes: Marks[] }) {
  const data = [takes.map((_, n) => n), ...LINES.map(({ mark }) => takes.map((take) => take[mark]))];
  const dates = (ticks: number[]) => ticks.map((n) => (takes[n] ? `${dayOf(takes[n])}\n${hourOf(takes[n])}` : ""));
  return (
    <Plot
      label={tr("Marks for each take, from {takes}", { takes: dayOf(takes[0]) })}
      data={data as uPlot.AlignedData}
      options={{
        cursor: { show: false },
        axes: [{ ...AXIS, incrs: [1, 2, 5, 10, 20, 50, 100], values: (_, ticks) => dates(ticks), space: 80 }, AXIS],
        scales: { x: { time: false, range: [-0.3, takes.length - 0.7] }, y: { range: [0, 104] } },
        series: [
          {},
          ...LINES.map(({ colour, dash }, n) => ({
            stroke: colour,
            dash: [...dash],
            width: n ? 2 : 4,
            spanGaps: true,
            points: { show: true, fill: colour, size: n ? 5 : 10 },
          })),
        ],
      }}
    />
  );
}

function PhraseProgress({
  takes,
  phrases,
  reference,
}: {
  takes: Marks[];
  phrases: Phrase[];
  reference: string | null;
}) {
  const rows = phrases.map(({ name, start, end }, index) => {
    const title = `${phraseName(name)} · ${clockTime(start)}`;
    const drill = reference && (
      <a href={link("rehearse", reference, { from: start, to: end })} title={tr("Drill this phrase")}>
        {title}
      </a>
    );
    return { key: String(start), name: drill ?? title, values: takes.map((take) => take.phrases[index]) };
  });
  return (
    <>
      <Heat
        label={tr("Score of each phrase in each take")}
        columns={takes.map(headingOf)}
        rows={rows.filter(({ values }) => values.some((value) => value !== null))}
        badness={(score) => (95 - score) / 70}
      />
      {reference && <p class="quiet">{tr("Choose a phrase to drill it.")}</p>}
    </>
  );
}

function headingOf(take: Marks) {
  return (
    <a key={take.id} href={link("takes", take.id)} title={tr("Review this take")}>
      {dayOf(take)} <small>{hourOf(take)}</small>
      {take.seconds_not_seen > 0 && <small> · {notSeen(take.seconds_not_seen)}</small>}
    </a>
  );
}
