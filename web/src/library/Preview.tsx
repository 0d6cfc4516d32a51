import { useEffect, useMemo, useState } from "preact/hooks";
import { across, decodeJoints, STRIDE } from "../body/joints";
import { tr } from "../catalogue";
import type { Inspection, ReadOptions } from "../messages";
import { Figure } from "../stage/Figure";
import { spoken } from "../words";

const RATE = 15;
const LIMB_PARTS = ["upper_arm", "forearm", "hand", "thigh", "shin", "foot"];
const PARTS = [
  "head",
  "chest",
  "hips",
  ...["left", "right"].flatMap((side) => LIMB_PARTS.map((part) => `${side}_${part}`)),
];

/** The first seconds of a file as coach understands it, with any bare sensors named on the figure. */
export function Preview({ found }: { found: Inspection }) {
  const [joints, sensors] = useMemo(() => [decodeJoints(found.preview), decodeJoints(found.sensors)], [found]);
  const [tick, setTick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTick((count) => count + 1), 1000 / RATE);
    return () => clearInterval(timer);
  }, []);
  const frame = tick % (joints.length / STRIDE);
  const [x, z] = across(joints.subarray(0, STRIDE));
  const parts = Object.entries(found.parts);
  // While the sides are being asked about, only the hands are named, and no colour hints at an answer.
  const asked = handsInDoubt(found);
  const textOf = (name: string) => {
    if (asked.length) return asked.includes(name) ? name : "•";
    return found.doubtful.includes(name) ? `${name}?` : name;
  };
  const tags = parts.map(([name, part], n) => ({
    text: textOf(name),
    part: asked.length ? "head" : part,
    at: sensors.subarray(3 * (frame * parts.length + n), 3 * (frame * parts.length + n + 1)),
  }));
  return (
    <div class="view">
      <Figure
        label={tr("Preview")}
        joints={joints.subarray(frame * STRIDE, (frame + 1) * STRIDE)}
        turn={Math.atan2(z, x) + (tags.length ? 0.4 : 0)}
        grounded={found.sensor === "camera"}
        tags={tags}
        bodiless={asked.length > 0}
      />
    </div>
  );
}

/** The sensors on the two hands, if it is in doubt which is which. */
export function handsInDoubt({ parts, doubtful }: Inspection): string[] {
  const hands = doubtful.filter((name) => parts[name].endsWith("_hand"));
  return hands.length === 2 ? hands : [];
}

/** The one question that settles the sides. */
export function WhichHand({ found, change }: { found: Inspection; change(options: ReadOptions): void }) {
  return (
    <fieldset class="stack question">
      <legend>{tr("Which hand is the left?")}</legend>
      <p class="quiet">{tr("Watch the moving points. The rest of the sides follow from your answer.")}</p>
      <div class="row">
        {handsInDoubt(found).map((name) => (
          <button key={name} type="button" onClick={() => change({ left_hand: name })}>
            {name}
          </button>
        ))}
      </div>
    </fieldset>
  );
}

/** Which part each bare sensor is on. Giving one another's part makes the two trade. */
export function SensorLabels({
  found: { parts, doubtful },
  change,
}: {
  found: Inspection;
  change(options: ReadOptions): void;
}) {
  const other = (part: string) => part.replace(/^(left|right)/, (side) => (side === "left" ? "right" : "left"));
  const relabel = (to: (name: string, part: string) => string) =>
    change({ parts: Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, to(name, part)])) });
  const give = (sensor: string, wanted: string) =>
    relabel((name, part) => (name === sensor ? wanted : part === wanted ? parts[sensor] : part));
  return (
    <div class="stack">
      <button type="button" onClick={() => relabel((_, part) => other(part))}>
        {tr("Swap left and right")}
      </button>
      <div class="sensors">
        {Object.entries(parts).map(([name, part]) => (
          <label key={name}>
            <span>
              {name} {doubtful.includes(name) && <mark>{tr("Doubtful")}</mark>}
            </span>
            <select value={part} onChange={(event) => give(name, event.currentTarget.value)}>
              {PARTS.map((option) => (
                <option key={option} value={option}>
                  {spoken(option)}
                </option>
              ))}
            </select>
          </label>
        ))}
      </div>
    </div>
  );
}
