import { SourceChoices } from "../camera/SourceView";
import type { Source } from "../camera/source";
import { tr } from "../catalogue";
import { allFilms, bytesOf, deleteFilms, filmsAreSafe } from "../films/films";
import { choose, type Settings, useSettings } from "../settings";
import { useLoaded } from "../ui/hooks";
import { Dialog, Select, Toggle } from "../ui/parts";
import { ownVoice } from "../ui/voice";
import { LEVELS } from "../words";
import { AbilityChoices, type OwnAbility } from "./Ability";

type Switch = { [Name in keyof Settings]: Settings[Name] extends boolean ? Name : never }[keyof Settings];

const SWITCHES: Array<[Switch, string, string]> = [
  ["mirrorView", tr("Show me as in a mirror"), tr("Only flips the screen.")],
  ["eitherSide", tr("Work out which side I dance"), tr("As the teacher or as their mirror image: either is right.")],
  [
    "danceMirror",
    tr("I dance the mirror image"),
    tr("Swaps sides: you use your right where the teacher uses their left."),
  ],
  ["teacherVideo", tr("Show the teacher's video"), tr("Otherwise a figure is shown.")],
  ["countIn", tr("Count me in"), tr("On the beat, if the dance has one.")],
  ["speedUp", tr("Speed up after each good pass"), tr("In a loop, by 10% up to full speed.")],
  [
    "handsFree",
    tr("Steer with raised hands"),
    tr("Both above your head to start or pause; in a lesson, one to skip or go back."),
  ],
  ["speak", tr("Speak the cues"), tr("With this device's own voice.")],
  ["film", tr("Film my takes"), tr("To see yourself in the review. Films stay in this browser, up to 500 MB.")],
  ["record", tr("Keep my takes"), tr("Joint positions only, and never the camera's picture.")],
];

const NO_VOICE = tr("This device has no voice of its own for your language, so nothing will be spoken.");

export function Options(props: { source: Source; ability: OwnAbility; onCalibrate(): void; onClose(): void }) {
  const { source, ability, onCalibrate, onClose } = props;
  const settings = useSettings();
  const { value: films = [], reload } = useLoaded(allFilms, "films");
  const safe = useLoaded(filmsAreSafe, "films are safe").value ?? true;
  return (
    <Dialog title={tr("Options")} onClose={onClose}>
      <div class="choices">
        <SourceChoices source={source} />
        <Select
          label={tr("How exact")}
          value={settings.level}
          options={(["beginner", "normal", "strict"] as const).map((level) => [level, LEVELS[level]] as const)}
          set={(level) => choose({ level })}
        />
      </div>
      <AbilityChoices {...ability} />
      <div class="choices">
        {SWITCHES.map(([name, label, hint]) => (
          <Toggle
            key={name}
            label={label}
            hint={name === "speak" && !ownVoice() ? NO_VOICE : hint}
            on={settings[name]}
            set={(on) => choose({ [name]: on })}
          />
        ))}
      </div>
      {films.length > 0 && (
        <div class="row">
          <button type="button" onClick={() => deleteFilms(films.map(({ take }) => take)).then(reload)}>
            {tr("Delete all {count} films ({films} MB)", {
              count: films.length,
              films: Math.ceil(bytesOf(films) / 1e6),
            })}
          </button>
          {!safe && (
            <p class="note">
              {tr("This browser may delete them to make room, and Safari does after seven days without a visit.")}
            </p>
          )}
        </div>
      )}
      <p class="keys">
        <kbd>Space</kbd> {tr("start or stop")}
        {" · "}
        <kbd>←</kbd> <kbd>→</kbd> {tr("phrase")}
        {" · "}
        <kbd>↑</kbd> <kbd>↓</kbd> {tr("speed")}
        {" · "}
        <kbd>L</kbd> {tr("loop")}
        {" · "}
        <kbd>D</kbd> {tr("drill what needs it")}
        {" · "}
        <kbd>M</kbd> {tr("mirror view")}
        {" · "}
        <kbd>F</kbd> {tr("full screen")}
        {" · "}
        <kbd>V</kbd> {tr("view")}
        {" · "}
        <kbd>P</kbd> {tr("panels")}
        {" · "}
        <kbd>O</kbd> {tr("options")}
      </p>
      <div class="row spread">
        <button type="button" onClick={onCalibrate}>
          {tr("Measure the delay…")}
        </button>
        <button type="button" class="primary" onClick={onClose}>
          {tr("Done")}
        </button>
      </div>
    </Dialog>
  );
}
