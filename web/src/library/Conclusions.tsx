import { tr } from "../catalogue";
import type { Inspection, ReadOptions } from "../messages";
import { Entry, Select, Toggle } from "../ui/parts";

type Choice = "units" | "up" | "handedness" | "layout" | "sensor";

const CHOICES: Array<[Choice, string, string[]]> = [
  ["units", tr("Units"), ["m", "cm", "mm", "in", "cmu"]],
  ["up", tr("Up axis"), ["+y", "+z", "+x", "-y", "-z", "-x"]],
  ["handedness", tr("Handedness"), ["right", "left"]],
  [
    "layout",
    tr("Order of unnamed points"),
    ["mediapipe", "coco", "halpe", "body_25", "smpl", "kinect_v2", "azure_kinect"],
  ],
  ["sensor", tr("Recorded by"), ["mocap", "camera"]],
];

/** Each thing that coach concluded about a file, with a way to overrule it. */
export function Conclusions({
  found,
  options,
  change,
}: {
  found: Inspection;
  options: ReadOptions;
  change(options: ReadOptions): void;
}) {
  const concluded = (name: Choice) => (name === "layout" || options[name] || !found[name] ? "" : ` (${found[name]})`);
  return (
    <details open={found.rate_assumed || Object.keys(options).some((name) => name !== "parts" && name !== "person")}>
      <summary>{tr("Does it look wrong? Change how the file is read")}</summary>
      <div class="row">
        {CHOICES.map(([name, label, values]) => (
          <Select
            key={name}
            label={label}
            value={options[name] ?? ""}
            options={[["", tr("Automatic") + concluded(name)], ...values.map((value) => [value, value] as const)]}
            set={(value) => change({ [name]: value || undefined })}
          />
        ))}
        <Entry
          label={tr("Frames a second")}
          step={1}
          value={options.fps ?? (found.rate_assumed ? "" : found.fps || "")}
          set={(text) => change({ fps: Number(text) || undefined })}
        />
        {!found.sensors && (
          <Toggle
            label={tr("Swap left and right")}
            on={options.swap_sides ?? false}
            set={(on) => change({ swap_sides: on })}
          />
        )}
        <Toggle
          label={tr("An opening T-pose is part of the dance")}
          on={options.keep_calibration ?? false}
          set={(on) => change({ keep_calibration: on })}
        />
      </div>
    </details>
  );
}
