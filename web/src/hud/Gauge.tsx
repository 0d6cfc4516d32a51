import { tr } from "../catalogue";
import type { Feedback } from "../messages";

/** Milliseconds at either end of the gauge, and within which the dancer is with the music. */
const RANGE = 450;
const ON_TIME = 110;

/** Early or late against the music; without music, the dancer's own pace. */
export function Gauge({ feedback, clocked }: { feedback?: Feedback; clocked: boolean }) {
  const offset = feedback?.offset_ms ?? null;
  const tempo = feedback?.tempo || null;
  let [share, text] = [0, "–"];
  if (clocked && offset !== null) {
    share = offset / RANGE;
    const ms = Math.round(Math.abs(offset) / 20) * 20;
    text =
      Math.abs(offset) <= ON_TIME
        ? tr("On the beat")
        : offset > 0
          ? tr("{ms} ms late", { ms })
          : tr("{ms} ms early", { ms });
  } else if (!clocked && tempo !== null) {
    share = (tempo - 1) / 0.75;
    text = `${Math.round(tempo * 20) * 5}% speed`;
  }
  return (
    <section class="panel gauge" data-off={clocked && Math.abs(offset ?? 0) > ON_TIME}>
      <header>
        <h3>{clocked ? tr("Timing") : tr("Your pace")}</h3>
        <b>{text}</b>
      </header>
      <div class="gauge-track">
        <i class="gauge-zone" />
        {text !== "–" && <i class="gauge-needle" style={{ left: `${50 + 50 * Math.min(Math.max(share, -1), 1)}%` }} />}
      </div>
      <footer>
        <span>{clocked ? tr("Early") : tr("Slower")}</span>
        <span>{clocked ? tr("Late") : tr("Faster")}</span>
      </footer>
    </section>
  );
}
