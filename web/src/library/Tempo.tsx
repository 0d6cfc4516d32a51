import { useRef, useState } from "preact/hooks";
import type { ReferenceEdit } from "../messages";
import { now } from "../rehearse/clicks";
import type { Player } from "../rehearse/player";
import { useKeys } from "../ui/hooks";
import { Entry } from "../ui/parts";
import { inEights, tempoOf } from "./phrases";

/** Milliseconds without a tap that end a run of them. */
const LAST_TAP = 2000;

/** The tempo and first beat, typed or tapped. */
export function Tempo({ player, edit }: { player: Player; edit(change: ReferenceEdit): void }) {
  const { beat, duration } = player.teacher.detail;
  const [taps, setTaps] = useState<number[]>([]);
  const timer = useRef(0);

  const tap = () => {
    const all = [...taps, player.playing ? player.position : now()];
    const first = player.playing ? Math.round(all[0] * 100) / 100 : (beat?.first ?? 0);
    setTaps(all);
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => {
      const bpm = tempoOf(all);
      if (bpm) edit({ beat: { bpm, first } });
      setTaps([]);
    }, LAST_TAP);
  };
  useKeys({ t: tap });

  return (
    <section class="panel stack">
      <h2>Tempo</h2>
      <div class="row">
        <Entry
          label="Beats a minute"
          step={0.1}
          value={beat?.bpm ?? ""}
          set={(text) => edit({ beat: text ? { bpm: Number(text), first: beat?.first ?? 0 } : null })}
        />
        {beat && (
          <Entry
            label="First beat (s)"
            step={0.01}
            value={Math.round(beat.first * 100) / 100}
            set={(text) => edit({ beat: { ...beat, first: Number(text) } })}
          />
        )}
        <button type="button" onClick={tap}>
          Tap{taps.length > 0 && ` ${tempoOf(taps) ?? "…"}`}
        </button>
      </div>
      <p class="quiet">
        Play the dance and tap each beat, starting on a count of one. <kbd>T</kbd> taps too.
      </p>
      {beat && (
        <div class="row">
          <button type="button" onClick={() => edit({ beat: { ...beat, first: player.position } })}>
            First beat here
          </button>
          <button type="button" onClick={() => edit({ phrases: inEights(beat, duration) })}>
            One phrase for each eight
          </button>
        </div>
      )}
    </section>
  );
}
