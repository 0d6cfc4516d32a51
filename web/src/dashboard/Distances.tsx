import { useMemo, useRef } from "preact/hooks";
import type uPlot from "uplot";
import { tr, worded } from "../catalogue";
import { over, type Range } from "../hud/Timeline";
import { MEASURES } from "../hud/Trace";
import { COLOURS } from "../stage/colours";
import { Plot } from "../ui/Plot";
import { clockTime, faultName } from "../words";
import type { Replay } from "./replay";

const NAMES = ["d_star", "d_sharp"] as const;
/** Seconds. A shorter drag is a click. */
const SHORTEST = 0.5;

interface Props {
  replay: Replay;
  /** A second take, drawn where it was at the same place in the dance. */
  other?: Replay;
  time: number;
  selection: Range | null;
  seek(time: number): void;
  select(range: Range | null): void;
}

/** d* and d# through a take, with its faults. Click to go there, or drag to select a stretch. */
export function Distances({ replay, other, time, selection, seek, select }: Props) {
  const { duration, review } = replay;
  const from = useRef(0);
  const charts = useMemo(() => {
    const frames = review.frames.filter((frame, n) => !n || frame.time > review.frames[n - 1].time);
    const beside = new Map(
      other?.review.frames.flatMap((frame) =>
        frame.position == null ? [] : [[Math.round(frame.position * 10), frame] as const],
      ),
    );
    return NAMES.map((name) => {
      const theirs = frames.map((frame) =>
        frame.position == null || !other
          ? null
          : (beside.get(Math.round(replay.positionIn(other, frame.position) * 10))?.[name] ?? null),
      );
      const data = [
        frames.map((frame) => frame.time),
        theirs,
        frames.map((frame) => frame[name] ?? null),
      ] as uPlot.AlignedData;
      const { symbol, meaning, colour, top } = MEASURES[name];
      return (
        <div key={name} class="chart">
          <h3>
            <em style={{ color: colour }}>{symbol}</em> {meaning}
          </h3>
          <Plot
            label={tr("{symbol} through the take", { symbol })}
            data={data}
            options={{
              cursor: { show: false },
              padding: [0, 0, 0, 0],
              axes: [{ show: false }, { show: false }],
              scales: { x: { time: false, range: [0, duration] }, y: { range: [0, 1.3 * top] } },
              series: [
                {},
                { stroke: COLOURS.text, dash: [3, 3], points: { show: false } },
                { stroke: colour, fill: `${colour}30`, width: 1.5, points: { show: false } },
              ],
            }}
          />
        </div>
      );
    });
  }, [replay, review, other, duration]);

  const timeOf = (event: PointerEvent) => {
    const box = (event.currentTarget as HTMLElement).getBoundingClientRect();
    return Math.min(Math.max((event.clientX - box.left) / box.width, 0), 1) * duration;
  };
  const press = (event: PointerEvent) => {
    (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
    from.current = timeOf(event);
    seek(from.current);
  };
  const drag = (event: PointerEvent) => {
    if (!(event.currentTarget as HTMLElement).hasPointerCapture(event.pointerId)) return;
    const to = timeOf(event);
    select(Math.abs(to - from.current) < SHORTEST ? null : [Math.min(from.current, to), Math.max(from.current, to)]);
    seek(to);
  };
  return (
    <section class="panel distances">
      <div class="faults">
        {review.report.faults.map(({ start, end, kind, part, saying, cue }) => (
          <button
            key={start}
            type="button"
            style={over(start, end, duration)}
            title={worded(saying, cue, replay.who)}
            aria-label={tr("{cue}, at {start}", { cue: worded(saying, cue, replay.who), start: clockTime(start) })}
            onClick={() => seek((start + end) / 2)}
          >
            <span>{faultName({ kind, part })}</span>
          </button>
        ))}
      </div>
      <div class="charts" onPointerDown={press} onPointerMove={drag}>
        {review.report.faults.map(({ start, end }) => (
          <i key={start} class="band" style={over(start, end, duration)} />
        ))}
        {charts}
        {selection && <i class="range" style={over(selection[0], selection[1], duration)} />}
        <i class="playhead" style={{ left: `${(100 * time) / duration}%` }} />
      </div>
      {other && <p class="quiet">{tr("The dotted lines are the other take, at the same place in the dance.")}</p>}
    </section>
  );
}
