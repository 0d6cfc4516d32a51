import { useMemo } from "preact/hooks";
import { tr } from "../catalogue";
import { choose, useSettings } from "../settings";
import { Select } from "../ui/parts";
import { clockTime, phraseName } from "../words";
import { FASTEST, type Rehearsal, SLOWEST } from "./rehearsal";

const SPEEDS = Array.from({ length: Math.round((FASTEST - SLOWEST) * 20) + 1 }, (_, n) => {
  const speed = Math.round(SLOWEST * 20 + n) / 20;
  return [speed, `${Math.round(speed * 100)}%`] as const;
});

export function Controls({ rehearsal, onLearn }: { rehearsal: Rehearsal; onLearn(): void }) {
  const { mode } = useSettings();
  const { phase, range, player, source, teacher, clocked } = rehearsal;
  const { phrases } = teacher.detail;
  const { speed } = player;
  const { blind } = source;
  const ready = rehearsal.canStart;

  // The page renders with every frame; these controls change far less often.
  return useMemo(() => {
    const named = (edge: "start" | "end") =>
      phrases.map((phrase) => [phrase[edge], `${phraseName(phrase.name)} (${clockTime(phrase[edge])})`] as const);
    const from = range && phrases.findLast((phrase) => phrase.start <= range[0] + 1e-3);
    const to = range && (phrases.find((phrase) => phrase.end >= range[1] - 1e-3) ?? phrases.at(-1));
    const loop = (start: number, end: number) => rehearsal.loop([start, end]);
    return (
      <div class="row controls">
        <button
          type="button"
          class="primary go"
          disabled={phase === "idle" && !ready}
          onClick={() => rehearsal.toggle()}
        >
          {phase === "idle" ? tr("Start") : tr("Stop")}
        </button>
        <button type="button" onClick={onLearn}>
          {tr("Learn")}
        </button>
        {!blind && (
          <Select
            label={tr("Pace")}
            value={mode}
            options={[
              ["clock", tr("To the music")],
              ["free", tr("At my pace")],
            ]}
            set={(chosen) => choose({ mode: chosen })}
          />
        )}
        {clocked && (
          <Select label={tr("Speed")} value={speed} options={SPEEDS} set={(chosen) => rehearsal.setSpeed(chosen)} />
        )}
        {clocked && (
          <button type="button" aria-pressed={range !== null} onClick={() => rehearsal.toggleLoop()}>
            {tr("Loop")}
          </button>
        )}
        {clocked && from && to && (
          <>
            <Select
              label={tr("From")}
              value={from.start}
              options={named("start")}
              set={(start) => loop(start, Math.max(to.end, phrases[teacher.phraseAt(start)].end))}
            />
            <Select
              label={tr("To")}
              value={to.end}
              options={named("end").filter(([end]) => end > from.start)}
              set={(end) => loop(from.start, end)}
            />
          </>
        )}
      </div>
    );
  }, [rehearsal, teacher, phrases, phase, ready, blind, mode, clocked, speed, range]);
}
