import { useRef, useState } from "preact/hooks";
import { get, referencePath } from "../api";
import { beatsAt, recounted, timeOf, withOneMoved } from "../counts";
import type { Beat, ReferenceEdit } from "../messages";
import { now } from "../rehearse/clicks";
import type { Player } from "../rehearse/player";
import { useAttempt, useKeys } from "../ui/hooks";
import { Entry, Problem } from "../ui/parts";
import { inEights, tempoOf } from "./phrases";

/** Milliseconds without a tap that end a run of them. */
const LAST_TAP = 2000;

/** With the count of one at `position`; or at the nearest beat, where each beat's time is known. */
const oneAt = (beat: Beat, position: number): Beat => ({
  ...beat,
  first: beat.times?.length ? timeOf(beat, Math.round(beatsAt(beat, position))) : position,
});

/** The tempo and the count of one: heard in the music, typed or tapped. */
export function Tempo({ player, edit }: { player: Player; edit(change: ReferenceEdit): void }) {
  const { id, beat, duration, media } = player.teacher.detail;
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
  const [error, attempt] = useAttempt();
  const listen = () => attempt(async () => edit({ beat: await get<Beat>(`${referencePath(id)}/heard`) }));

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
            set={(text) => edit({ beat: oneAt(beat, Number(text)) })}
          />
        )}
        <button type="button" onClick={tap}>
          Tap{taps.length > 0 && ` ${tempoOf(taps) ?? "…"}`}
        </button>
      </div>
      <p class="quiet">
        Play the dance and tap each beat, starting on a count of one. <kbd>T</kbd> taps too.
      </p>
      {beat?.doubt && (
        <p class="note">
          {beat.doubt === "beat" ? "I'm unsure of this beat, so it is not used" : "I'm unsure which beat is the one"}.
          Play it and watch the count.{" "}
          <button type="button" class="plain" onClick={() => edit({ beat })}>
            It is right
          </button>
        </p>
      )}
      <Problem>{error}</Problem>
      {media && !beat?.times?.length && (
        <div class="row">
          <button type="button" onClick={listen}>
            Find the beat in the music
          </button>
        </div>
      )}
      {beat && (
        <div class="row">
          <button type="button" disabled={beat.bpm < 40} onClick={() => edit({ beat: recounted(beat, 0.5) })}>
            Halve
          </button>
          <button type="button" disabled={beat.bpm > 200} onClick={() => edit({ beat: recounted(beat, 2) })}>
            Double
          </button>
          <button type="button" onClick={() => edit({ beat: withOneMoved(beat, -1) })}>
            One earlier
          </button>
          <button type="button" onClick={() => edit({ beat: withOneMoved(beat, 1) })}>
            One later
          </button>
          <button type="button" onClick={() => edit({ beat: oneAt(beat, player.position) })}>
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
