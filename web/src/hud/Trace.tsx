import { useMemo } from "preact/hooks";
import { tr } from "../catalogue";
import { COLOURS } from "../stage/colours";
import { Plot } from "../ui/Plot";
import { explainedBy, sentence, spoken } from "../words";
import { HISTORY, type Moment } from "./feed";

export const MEASURES = {
  d_star: {
    symbol: "d*",
    words: tr("Early, late or unfinished"),
    meaning: tr("High where the move is right, but its moment or size is not"),
    colour: COLOURS.star,
    top: 2.5,
  },
  d_sharp: {
    symbol: "d#",
    words: tr("A shape not in this phrase"),
    meaning: tr("High where the shape is one that the phrase does not have"),
    colour: COLOURS.sharp,
    top: 2,
  },
};

/** The last few seconds of d* or d#. Low is good. While there is a cue, it also gives the share of the limb at fault. */
export function Trace({ measure, history }: { measure: keyof typeof MEASURES; history: Moment[] }) {
  const { symbol, words, colour, top } = MEASURES[measure];
  const latest = history.at(-1);
  const data = useMemo(() => {
    const times: number[] = [];
    const values: Array<number | null> = [];
    for (const { feedback } of history) {
      const ago = (feedback.t ?? Number.NaN) - (latest?.feedback.t ?? 0);
      if (!(ago <= 0 && ago > (times.at(-1) ?? -HISTORY - 1) + 0.02)) continue;
      const value = feedback[measure];
      times.push(ago);
      values.push(value === null ? null : Math.min(value, top));
    }
    return [times, values] as [number[], Array<number | null>];
  }, [history, latest, measure, top]);
  const fault = latest?.feedback.cue && latest.feedback.fault;
  const share = fault?.[measure] ?? null;
  return (
    <section class="panel trace" data-explains={Boolean(fault && explainedBy(fault) === measure)}>
      <header>
        <h3>
          <em style={{ color: colour }}>{symbol}</em> {words}
        </h3>
        {fault && share !== null && (
          <small class="share">
            {sentence(spoken(fault.part ?? fault.limb ?? "whole"))} {share.toFixed(1)}
          </small>
        )}
        <b data-measure={measure}>{latest?.feedback[measure]?.toFixed(1) ?? "–"}</b>
      </header>
      <Plot
        label={tr("{symbol} over the last {seconds} seconds", { symbol, seconds: HISTORY })}
        data={data}
        options={{
          cursor: { show: false },
          padding: [2, 0, 2, 0],
          axes: [{ show: false }, { show: false }],
          scales: { x: { time: false, range: [-HISTORY, 0] }, y: { range: [0, top] } },
          series: [{}, { stroke: colour, fill: `${colour}30`, width: 2.5, points: { show: false } }],
        }}
      />
    </section>
  );
}
