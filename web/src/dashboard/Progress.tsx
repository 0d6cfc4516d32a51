import { useState } from "preact/hooks";
import type uPlot from "uplot";
import type { TakeSummary } from "../messages";
import { COLOURS } from "../stage/colours";
import { AXIS, Plot } from "../ui/Plot";
import { Pending, Select } from "../ui/parts";
import { link } from "../ui/route";
import { clockTime, dateTime, OTHER_METHOD, phraseName } from "../words";
import { Heat } from "./Heat";
import { dancersOf, NoTakes, useTakes } from "./Takes";

/** Takes in the table of phrases. */
const RECENT = 12;

const LINES = [
  { mark: "score", colour: COLOURS.text, dash: [], sample: "━━" },
  { mark: "shape", colour: COLOURS.star, dash: [10, 5], sample: "╌╌" },
  { mark: "timing", colour: COLOURS.right, dash: [2, 5], sample: "┈┈" },
  { mark: "reach", colour: COLOURS.sharp, dash: [12, 4, 2, 4], sample: "─·─" },
] as const;

const methodOf = (take: TakeSummary) => take.report?.method;

/** How one dancer's marks for one dance, and for each of its phrases, have changed from take to take. */
export function Progress() {
  const { value, error } = useTakes();
  const [choice, choose] = useState({ dancer: "", reference: "" });
  if (!value) return <Pending error={error} />;
  const scored = value.filter((take) => take.report?.phrases.length);
  const latest =
    scored.findLast((take) => take.dancer === choice.dancer && take.reference === choice.reference) ??
    scored.findLast((take) => take.dancer === choice.dancer) ??
    scored.at(-1);
  if (!latest)
    return (
      <section class="page">
        <NoTakes />
      </section>
    );

  const { dancer, reference } = latest;
  const own = scored.filter((take) => take.dancer === dancer);
  const takes = own.filter((take) => take.reference === reference);
  // Each version of the method has lines of its own.
  const methods = [...new Set(takes.map(methodOf))];
  const comparable = takes.filter((take) => methodOf(take) === methodOf(latest));
  const scores = comparable.map((take) => take.report?.score ?? 0);
  const data = [
    takes.map((_, n) => n + 1),
    ...methods.flatMap((method) =>
      LINES.map(({ mark }) => takes.map((take) => (methodOf(take) === method ? (take.report?.[mark] ?? null) : null))),
    ),
  ];
  return (
    <section class="page">
      <header class="row spread">
        <h1>Progress</h1>
        <div class="row">
          <Select
            label="Dancer"
            value={dancer}
            options={dancersOf(scored).map((name) => [name, name])}
            set={(name) => choose({ dancer: name, reference })}
          />
          <Select
            label="Dance"
            value={reference}
            options={[...new Map(own.map((take) => [take.reference, take.reference_name]))]}
            set={(id) => choose({ dancer, reference: id })}
          />
        </div>
      </header>
      <section class="panel stack tall">
        <div class="row spread">
          <h2>
            {scores.length} {scores.length > 1 ? "takes" : "take"} · first {Math.round(scores[0])} · latest{" "}
            {Math.round(scores.at(-1) ?? 0)} · best {Math.round(Math.max(...scores))}
          </h2>
          <p class="row">
            {LINES.map(({ mark, colour, sample }) => (
              <span key={mark} style={{ color: colour }}>
                {sample} {mark}
              </span>
            ))}
          </p>
        </div>
        {methods.length > 1 && <p class="note">{OTHER_METHOD} Those of the other version are faint.</p>}
        <Plot
          key={takes.length}
          label="Marks for each take"
          data={data as uPlot.AlignedData}
          options={{
            cursor: { show: false },
            axes: [
              {
                ...AXIS,
                incrs: [1, 2, 5, 10, 20, 50, 100, 500],
                values: (_, ticks) => ticks.map((n) => `Take ${n}`),
                space: 80,
              },
              AXIS,
            ],
            scales: { x: { time: false, range: [0.7, takes.length + 0.3] }, y: { range: [0, 104] } },
            series: [
              {},
              ...methods.flatMap((method) =>
                LINES.map(({ colour, dash }, n) => ({
                  stroke: colour,
                  alpha: method === methodOf(latest) ? 1 : 0.4,
                  dash: [...dash],
                  width: n ? 2 : 4,
                  spanGaps: true,
                  points: { show: true, fill: colour, size: n ? 5 : 10 },
                })),
              ),
            ],
          }}
        />
      </section>
      <section class="panel stack">
        <h2>Each phrase, take by take</h2>
        <PhraseProgress takes={takes} method={methodOf(latest)} />
      </section>
    </section>
  );
}

function PhraseProgress({ takes, method }: { takes: TakeSummary[]; method?: number }) {
  const recent = takes.filter((take) => methodOf(take) === method).slice(-RECENT);
  // Phrases are matched by where they start, since a teacher may have renamed them between takes.
  const keyOf = (start: number) => start.toFixed(1);
  const phrases = new Map(
    recent.flatMap((take) => take.report?.phrases ?? []).map((phrase) => [keyOf(phrase.start), phrase]),
  );
  const rows = [...phrases]
    .sort(([, a], [, b]) => a.start - b.start)
    .map(([key, { name, start, end }]) => ({
      key,
      name: (
        <a href={link("rehearse", recent[0].reference, { from: start, to: end })} title="Drill this phrase">
          {phraseName(name)} · {clockTime(start)}
        </a>
      ),
      values: recent.map((take) => take.report?.phrases.find((phrase) => keyOf(phrase.start) === key)?.score ?? null),
    }));
  const columns = recent.map((take) => `Take ${takes.indexOf(take) + 1}`);
  return (
    <>
      <Heat
        label="Score of each phrase in each take"
        columns={columns}
        rows={rows}
        badness={(score) => (95 - score) / 70}
      />
      <p class="quiet">From {dateTime(recent[0].started)}. Choose a phrase to drill it.</p>
    </>
  );
}
