import { useRef, useState } from "preact/hooks";
import { get, referencePath } from "../api";
import { tr } from "../catalogue";
import { beatsAt, beatsInPhrase, recounted, timeOf, withOneMoved } from "../counts";
import type { Beat, ReferenceEdit } from "../messages";
import { now } from "../rehearse/clicks";
import type { Player } from "../rehearse/player";
import { useAttempt, useKeys } from "../ui/hooks";
import { Entry, Problem, Select } from "../ui/parts";
import type { Editing } from "./editing";
import { inEights, tempoOf } from "./phrases";

/** Milliseconds without a tap that end a run of them. */
const LAST_TAP = 2000;
const METRES = [3, 4, 6, 8] as const;

/** With the count of one at `position`; or at the nearest beat, where each beat's time is known. */
const oneAt = (beat: Beat, position: number): Beat => ({
  ...beat,
  first: beat.times?.length ? timeOf(beat, Math.round(beatsAt(beat, position))) : position,
});

/** The tempo and the count of one: heard in the music, typed or tapped. */
export function Tempo({ player, editing }: { player: Player; editing: Editing }) {
  const { id, beat, duration, media } = editing.teacher.detail;
  const edit = (change: ReferenceEdit) => editing.edit(change);
  /** From the beat as it is at the press, which may be newer than the one that is drawn. */
  const change = (changed: (beat: Beat) => Beat) => () => {
    const latest = editing.teacher.detail.beat;
    if (latest) edit({ beat: changed(latest) });
  };
  const [taps, setTaps] = useState<number[]>([]);
  const timer = useRef(0);

  const tap = () => {
    const all = [...taps, player.playing ? player.position : now()];
    const first = player.playing ? Math.round(all[0] * 100) / 100 : (beat?.first ?? 0);
    setTaps(all);
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => {
      const bpm = tempoOf(all);
      if (bpm) edit({ beat: { bpm, first, counts: beat?.counts } });
      setTaps([]);
    }, LAST_TAP);
  };
  useKeys({ t: tap });
  const [error, attempt] = useAttempt();
  const listen = () => attempt(async () => edit({ beat: await get<Beat>(`${referencePath(id)}/heard`) }));

  return (
    <section class="panel stack">
      <h2>{tr("Tempo")}</h2>
      <div class="row">
        <Entry
          label={tr("Beats a minute")}
          step={0.1}
          value={beat?.bpm ?? ""}
          set={(text) =>
            edit({ beat: text ? { bpm: Number(text), first: beat?.first ?? 0, counts: beat?.counts } : null })
          }
        />
        {beat && (
          <Entry
            label={tr("First beat (s)")}
            step={0.01}
            value={Math.round(beat.first * 100) / 100}
            set={(text) => edit({ beat: oneAt(beat, Number(text)) })}
          />
        )}
        {beat && (
          <Select
            label={tr("Count to")}
            value={beat.counts ?? 8}
            options={METRES.map((counts) => [counts, String(counts)] as const)}
            set={(counts) => change((now) => ({ ...now, counts }))()}
          />
        )}
        <button type="button" onClick={tap}>
          {tr("Tap")}
          {taps.length > 0 && ` ${tempoOf(taps) ?? "…"}`}
        </button>
      </div>
      <p class="quiet">
        {tr("Play the dance and tap each beat, starting on a count of one.")} <kbd>T</kbd> {tr("taps too.")}
      </p>
      {beat?.doubt && (
        <p class="note">
          {beat.doubt === "beat"
            ? tr("I'm unsure of this beat, so it is not used.")
            : tr("I'm unsure which beat is the one.")}{" "}
          {tr("Play it and watch the count.")}{" "}
          <button type="button" class="plain" onClick={() => edit({ beat })}>
            {tr("It is right")}
          </button>
        </p>
      )}
      <Problem>{error}</Problem>
      {media && !beat?.times?.length && (
        <div class="row">
          <button type="button" onClick={listen}>
            {tr("Find the beat in the music")}
          </button>
        </div>
      )}
      {beat && (
        <div class="row">
          <button type="button" disabled={beat.bpm < 40} onClick={change((now) => recounted(now, 0.5))}>
            {tr("Halve")}
          </button>
          <button type="button" disabled={beat.bpm > 200} onClick={change((now) => recounted(now, 2))}>
            {tr("Double")}
          </button>
          <button type="button" onClick={change((now) => withOneMoved(now, -1))}>
            {tr("One earlier")}
          </button>
          <button type="button" onClick={change((now) => withOneMoved(now, 1))}>
            {tr("One later")}
          </button>
          <button type="button" onClick={change((now) => oneAt(now, player.position))}>
            {tr("First beat here")}
          </button>
          <button type="button" onClick={() => edit({ phrases: inEights(beat, duration), keep_names: true })}>
            {beatsInPhrase(beat) === 8
              ? tr("One phrase for each eight")
              : tr("One phrase for each {beat} counts", { beat: beatsInPhrase(beat) })}
          </button>
        </div>
      )}
    </section>
  );
}
