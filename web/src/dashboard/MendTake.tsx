import { tr } from "../catalogue";
import type { Range } from "../hud/Timeline";
import { link } from "../ui/route";
import { Mend } from "../videos/Mend";
import { clockTime } from "../words";
import type { Footage } from "./footage";
import type { Replay } from "./replay";

/** Has a filmed take tracked again from a click: in its `gap`, or else all through. */
export function MendTake({ replay, footage, gap }: { replay: Replay; footage: Footage; gap: Range | null }) {
  const [start, end] = gap ?? [0, replay.duration];
  const hint = gap
    ? tr(
        "I lost sight of you from {start} to {end}. If you are in view there, click on yourself and I will look again.",
        { start: clockTime(start, true), end: clockTime(end, true) },
      )
    : tr("If I followed someone else, click on yourself and I will track the film again.");
  return (
    <Mend
      kind="mend_take"
      target={replay.review.take.id}
      src={footage.src}
      at={footage.start + (start + end) / 2}
      hint={hint}
      onMended={({ result }) => result && location.replace(link("takes", result))}
    />
  );
}
