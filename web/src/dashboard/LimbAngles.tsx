import { tr } from "../catalogue";
import { LIMBS } from "../messages";
import { clockTime, phraseName, sentence, spoken } from "../words";
import { Heat } from "./Heat";
import type { Playback, Replay } from "./replay";

/** How far each limb was off in each phrase of a take. */
export function LimbAngles({ replay, playback }: { replay: Replay; playback: Playback }) {
  const rows = replay.teacher.detail.phrases.map(({ name, start, end }, n) => {
    const jump = () => playback.seek(replay.timeOf([start, end]));
    const button = (
      <button type="button" class="plain" onClick={jump}>
        {phraseName(name)} · {clockTime(start)}
      </button>
    );
    return { key: String(start), name: button, values: replay.review.heat[n] };
  });
  return (
    <Heat
      label={tr("Degrees off, by phrase and limb")}
      columns={LIMBS.map((limb) => sentence(spoken(limb)))}
      rows={rows.filter(({ values }) => values.some((angle) => angle !== null))}
      badness={(angle) => (angle - 8) / 30}
      unit="°"
    />
  );
}
