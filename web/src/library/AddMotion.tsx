import { useEffect, useMemo, useState } from "preact/hooks";
import { send } from "../api";
import { tr } from "../catalogue";
import type { Added, Inspection, ReadOptions } from "../messages";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Dialog, Entry, Problem, Select } from "../ui/parts";
import { clockTime, messageOf } from "../words";
import { Conclusions } from "./Conclusions";
import { handsInDoubt, Preview, SensorLabels, WhichHand } from "./Preview";
import { isMedia, stemOf, Upload } from "./upload";

const isSkeleton = (file: File): boolean => /\.asf$/i.test(file.name);

/** Shows how a motion file was understood, lets the user correct it, and adds it with its music. */
export function AddMotion({
  files,
  onAdded,
  onClose,
}: {
  files: File[];
  onAdded(added: Added): void;
  onClose(): void;
}) {
  const upload = useMemo(() => new Upload(), []);
  const candidates = files.filter((file) => !isMedia(file) && !isSkeleton(file));
  const [motion, setMotion] = useState(candidates[0] ?? files.find(isSkeleton));
  const [music, setMusic] = useState(files.find(isMedia));
  const [name, setName] = useState("");
  const [offset, setOffset] = useState(0);
  const [options, setOptions] = useState<ReadOptions>({});
  const [sent, setSent] = useState<number | "all" | Error>(0);
  const [saving, setSaving] = useState(false);
  const [error, attempt] = useAttempt();

  useEffect(() => {
    upload
      .put(
        files.filter((file) => !isMedia(file)),
        setSent,
      )
      .then(() => setSent("all"), setSent);
    return () => upload.cancel();
  }, [upload, files]);

  const inspect = async () =>
    sent === "all" ? send<Inspection>("POST", "inspect", { upload: upload.id, motion: motion.name, options }) : null;
  const { value: found, error: unanswered } = useLoaded(
    inspect,
    JSON.stringify([sent === "all", motion.name, options]),
  );
  const change = (changed: ReadOptions) => setOptions({ ...options, ...changed });

  const add = async () => {
    setSaving(true);
    await attempt(async () => {
      if (music) await upload.put([music]);
      onAdded(
        await upload.finish({ name: name || stemOf(motion), motion: motion.name, media: music?.name, offset, options }),
      );
    });
    setSaving(false);
  };

  const asking = !!found && handsInDoubt(found).length > 0;
  const warnings = found?.warnings.filter((warning) => !(asking && warning.includes("--left-hand"))) ?? [];
  const problem =
    sent instanceof Error
      ? messageOf(sent)
      : (unanswered ?? (found?.people.length && !options.person ? "" : found?.problem));
  return (
    <Dialog title={tr("Add {name}", { name: motion.name })} onClose={onClose}>
      {candidates.length > 1 && (
        <Select
          label={tr("File")}
          value={candidates.indexOf(motion)}
          options={candidates.map((file, n) => [n, file.name])}
          set={(n) => setMotion(candidates[n])}
        />
      )}
      {!found && !problem && (
        <label class="stack">
          {sent === "all" ? tr("Reading the file…") : tr("Sending the file…")}
          <progress value={typeof sent === "number" ? sent : 1} />
        </label>
      )}
      <Problem>{problem}</Problem>
      {found && found.people.length > 1 && (
        <Select
          label={tr("This file has several people. Who is the teacher?")}
          value={options.person ?? ""}
          options={[["", tr("Choose…")], ...found.people.map((person) => [person, person] as const)]}
          set={(person) => change({ person })}
        />
      )}
      {found && !found.problem && (
        <>
          <div class={found.sensors ? "columns" : ""}>
            <Preview found={found} />
            {found.sensors &&
              (asking ? <WhichHand found={found} change={change} /> : <SensorLabels found={found} change={change} />)}
          </div>
          {found.rate_assumed && (
            <p class="note">{tr("The file does not say how many frames it has in a second. Fill that in below.")}</p>
          )}
          <p class="quiet">
            {tr("{seconds} at {fps} frames a second.", {
              seconds: clockTime(found.seconds),
              fps: Math.round(found.fps),
            })}
            {found.missing.length > 0 &&
              ` ${tr("Not found: {missing}.", { missing: found.missing.join(", ").replaceAll("_", " ") })}`}
          </p>
          {warnings.map((warning) => (
            <p key={warning} class="note">
              {warning.replace(/[;,] [^;]*--[a-z].*$/, ".")}
            </p>
          ))}
        </>
      )}
      {found && <Conclusions found={found} options={options} change={change} />}
      <div class="row">
        <Entry label={tr("Name")} value={name || stemOf(motion)} set={setName} />
        <label class="button">
          {music ? tr("Music: {name}", { name: music.name.slice(0, 24) }) : tr("Add music…")}
          <input
            class="unseen"
            type="file"
            accept="audio/*,video/*"
            onChange={(event) => setMusic(event.currentTarget.files?.[0])}
          />
        </label>
        {music && (
          <Entry label={tr("Dance starts at (s)")} step={0.01} value={offset} set={(text) => setOffset(Number(text))} />
        )}
      </div>
      <Problem>{error}</Problem>
      <div class="row end">
        <button type="button" onClick={onClose}>
          {tr("Cancel")}
        </button>
        <button
          type="button"
          class="primary"
          disabled={!found || Boolean(found.problem) || found.rate_assumed || saving}
          onClick={add}
        >
          {saving ? tr("Adding…") : tr("Add the dance")}
        </button>
      </div>
    </Dialog>
  );
}
