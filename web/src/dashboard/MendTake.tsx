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
  const times = { start: clockTime(start, true), end: clockTime(end, true) };
  const name = replay.who;
  let hint = gap
    ? tr(
        "I lost sight of you from {start} to {end}. If you are in view there, click on yourself and I will look again.",
        times,
      )
    : tr("If I followed someone else, click on yourself and I will track the film again.");
  if (name)
    hint = gap
      ? tr("I lost sight of {name} from {start} to {end}. Click on them there, and I will look again.", {
          name,
          ...times,
        })
      : tr("If I followed someone else, click on {name} and I will track the film again.", { name });
  return (
    <Mend
      kind="mend_take"
      target={replay.review.take.id}
      src={footage.src}
      at={footage.start + (start + end) / 2}
      hint={hint}
      who={name}
      onMended={({ result }) => result && location.replace(link("takes", result))}
    />
  );
}
