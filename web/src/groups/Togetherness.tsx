import { tr, worded } from "../catalogue";
import { CURVE_STEP, type GroupDetail } from "../messages";
import { COLOURS } from "../stage/colours";
import { useObserved } from "../ui/hooks";
import { Legend } from "../ui/parts";
import { clockTime } from "../words";
import type { Playhead } from "./playhead";

const LINES = [
  { mark: "shape", name: tr("Shape"), colour: COLOURS.star, dash: "", sample: "━━" },
  { mark: "timing", name: tr("Timing"), colour: COLOURS.right, dash: "5 4", sample: "╌╌" },
] as const;

/** An SVG path of marks from 0 to 100, with a gap wherever there is none. */
const pathOf = (marks: Array<number | null>): string =>
  marks
    .map((mark, n) =>
      mark === null ? "" : `${(marks[n - 1] ?? null) === null ? "M" : "L"}${n * CURVE_STEP} ${100 - mark}`,
    )
    .join("");

/** How together they are over the film, in shape and in timing. It is also the film's slider. */
export function Togetherness({ group: { summary, findings }, playhead }: { group: GroupDetail; playhead: Playhead }) {
  const { duration } = summary;
  const marks = [...findings.shape, ...findings.timing].filter((mark) => mark !== null);
  const lowest = Math.min(10 * Math.floor(Math.min(...marks) / 10), 70);
  const across = (start: number, end: number) => ({
    left: `${(100 * start) / duration}%`,
    width: `${(100 * (Math.min(end, duration) - start)) / duration}%`,
  });
  return (
    <section class="panel stack" aria-label={tr("Togetherness")}>
      <div class="row spread">
        <h2>
          {findings.together === null
            ? tr("Too little could be seen in unison to say how together they are")
            : tr("{score} of 100 together", { score: Math.round(findings.together) })}
        </h2>
        <Legend lines={LINES} />
      </div>
      <div class="togetherness">
        {findings.choreographed.map(({ start, end, kind }) => (
          <span key={`${kind} ${start}`} class="shaded" style={across(start, end)}>
            {worded({ key: `group.${kind}` })}
          </span>
        ))}
        {findings.moments.map(({ start, end }, n) => (
          <span key={n} class="shaded to-clean" style={across(start, end)}>
            {n + 1}
          </span>
        ))}
        <svg viewBox={`0 -3 ${duration} ${106 - lowest}`} preserveAspectRatio="none" role="img">
          <title>{tr("Togetherness over time")}</title>
          {LINES.map(({ mark, colour, dash }) => (
            <path key={mark} d={pathOf(findings[mark])} stroke={colour} stroke-dasharray={dash} />
          ))}
        </svg>
        <small class="top">100</small>
        <small class="bottom">{lowest}</small>
        <Slider playhead={playhead} duration={duration} />
      </div>
    </section>
  );
}

function Slider({ playhead, duration }: { playhead: Playhead; duration: number }) {
  useObserved(playhead);
  return (
    <>
      <i style={{ left: `${(100 * playhead.time) / duration}%` }} />
      <input
        type="range"
        aria-label={tr("Time")}
        aria-valuetext={clockTime(playhead.time, true)}
        min={0}
        max={duration}
        step={0.1}
        value={playhead.time}
        onInput={(event) => playhead.seek(event.currentTarget.valueAsNumber)}
      />
    </>
  );
}
