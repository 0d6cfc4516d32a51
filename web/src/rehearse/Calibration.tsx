import { useEffect, useState } from "preact/hooks";
import type { Source } from "../camera/source";
import { tr } from "../catalogue";
import { choose, useSettings } from "../settings";
import { Dialog, Entry, Problem } from "../ui/parts";
import { click, now } from "./clicks";
import { CLICKS, Drumming, LEAD_IN, PERIOD } from "./latency";

/** Seconds to walk back from the keyboard. */
const GET_READY = 3;
/** Seconds after the clicks until frames that have not come are given up. */
const LAST_FRAME_WAIT = 3;

export function Calibration({ source, onClose }: { source: Source; onClose(): void }) {
  const { latency } = useSettings();
  const [first, setFirst] = useState<number | null>(null);
  const [outcome, setOutcome] = useState<"measured" | "failed" | null>(null);
  const keep = (seconds: number) =>
    choose({ latency: { ...latency, [source.name]: Math.min(Math.max(seconds || 0, -0.3), 1) } });

  // One run of clicks for each start.
  useEffect(() => {
    if (first === null) return;
    const cancels = Array.from({ length: CLICKS }, (_, n) => click(first + n * PERIOD, n === LEAD_IN));
    const drumming = new Drumming(first, source.camera !== null);
    const finish = () => {
      const delay = drumming.delay();
      if (delay !== null) keep(delay);
      setOutcome(delay === null ? "failed" : "measured");
      setFirst(null);
    };
    const unsubscribe = source.feed.subscribe(() => {
      if (source.feed.latest) drumming.watch(source.feed.latest);
      if (drumming.over) finish();
    });
    const timer = setTimeout(finish, (first + CLICKS * PERIOD + LAST_FRAME_WAIT - now()) * 1000);
    return () => {
      unsubscribe();
      clearTimeout(timer);
      for (const cancel of cancels) cancel();
    };
  }, [first]);

  const elapsed = first === null ? 0 : now() - first;
  const start = () => {
    setOutcome(null);
    setFirst(now() + GET_READY);
  };
  return (
    <Dialog title={tr("Measure the delay")} onClose={onClose}>
      <p>
        {tr("Cameras and wireless speakers add a delay that would look like lateness.")}{" "}
        <b>{tr("Stand in view and swing both hands down to land on each click, as if beating a drum.")}</b>{" "}
        {tr("It takes ten seconds.")}
      </p>
      {first !== null && (
        <p class="praise" data-first-click={first}>
          {elapsed < 0
            ? tr("Get ready…")
            : tr("Click {elapsed} of {clicks}", {
                elapsed: Math.min(Math.floor(elapsed / PERIOD) + 1, CLICKS),
                clicks: CLICKS,
              })}
        </p>
      )}
      <Problem>
        {outcome === "failed" &&
          tr("I couldn't see your hands keep the beat. Make the movement larger, and try again.")}
      </Problem>
      {outcome === "measured" && (
        <p class="praise" role="status">
          {tr("Measured. Timing now allows for it.")}
        </p>
      )}
      <div class="row spread">
        <Entry
          label={tr("Delay in milliseconds")}
          step={10}
          value={Math.round(1000 * (latency[source.name] ?? 0))}
          set={(text) => keep(Number(text) / 1000)}
        />
        <div class="row">
          <button type="button" onClick={onClose}>
            {tr("Close")}
          </button>
          <button type="button" class="primary" disabled={first !== null || !source.ready} onClick={start}>
            {tr("Start the clicks")}
          </button>
        </div>
      </div>
    </Dialog>
  );
}
