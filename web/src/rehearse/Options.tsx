import { SourceChoices } from "../camera/SourceView";
import type { Source } from "../camera/source";
import { allFilms, bytesOf, deleteFilms } from "../films/films";
import { choose, type Settings, useSettings } from "../settings";
import { useLoaded } from "../ui/hooks";
import { Dialog, Select, Toggle } from "../ui/parts";

type Switch = { [Name in keyof Settings]: Settings[Name] extends boolean ? Name : never }[keyof Settings];

const SWITCHES: Array<[Switch, string, string]> = [
  ["mirrorView", "Show me as in a mirror", "Only flips the screen."],
  ["eitherSide", "Work out which side I dance", "As the teacher or as their mirror image: either is right."],
  ["danceMirror", "I dance the mirror image", "Swaps sides: you use your right where the teacher uses their left."],
  ["teacherVideo", "Show the teacher's video", "Otherwise a figure is shown."],
  ["countIn", "Count me in", "Five, six, seven, eight."],
  ["speedUp", "Speed up after each clean pass", "In a loop, by 10% up to full speed."],
  ["handsFree", "Start when I hold both hands up", "Above your head, for a moment."],
  ["speak", "Speak the cues", "With this device's own voice."],
  ["film", "Film my takes", "To see yourself in the review. Films stay in this browser, up to 500 MB."],
  ["record", "Keep my takes", "Joint positions only, and never the camera's picture."],
];

export function Options({ source, onCalibrate, onClose }: { source: Source; onCalibrate(): void; onClose(): void }) {
  const settings = useSettings();
  const { value: films = [], reload } = useLoaded(allFilms, "films");
  return (
    <Dialog title="Options" onClose={onClose}>
      <div class="choices">
        <SourceChoices source={source} />
        <Select
          label="How exact"
          value={settings.level}
          options={[
            ["beginner", "Beginner"],
            ["normal", "Normal"],
            ["strict", "Strict"],
          ]}
          set={(level) => choose({ level })}
        />
      </div>
      <div class="choices">
        {SWITCHES.map(([name, label, hint]) => (
          <Toggle key={name} label={label} hint={hint} on={settings[name]} set={(on) => choose({ [name]: on })} />
        ))}
      </div>
      {films.length > 0 && (
        <div class="row">
          <button type="button" onClick={() => deleteFilms(films.map(({ take }) => take)).then(reload)}>
            Delete all {films.length} films ({Math.ceil(bytesOf(films) / 1e6)} MB)
          </button>
        </div>
      )}
      <p class="keys">
        <kbd>Space</kbd> start or stop · <kbd>←</kbd> <kbd>→</kbd> phrase · <kbd>↑</kbd> <kbd>↓</kbd> speed ·{" "}
        <kbd>L</kbd> loop · <kbd>D</kbd> drill the weakest phrase · <kbd>M</kbd> mirror view · <kbd>F</kbd> full screen
        · <kbd>V</kbd> view · <kbd>P</kbd> panels · <kbd>O</kbd> options
      </p>
      <div class="row spread">
        <button type="button" onClick={onCalibrate}>
          Measure the delay…
        </button>
        <button type="button" class="primary" onClick={onClose}>
          Done
        </button>
      </div>
    </Dialog>
  );
}
