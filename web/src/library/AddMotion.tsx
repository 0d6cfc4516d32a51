import { useEffect, useMemo, useState } from "preact/hooks";
import { send } from "../api";
import type { Added, Inspection, ReadOptions } from "../messages";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Dialog, Entry, Problem, Select } from "../ui/parts";
import { clockTime, messageOf } from "../words";
import { Conclusions } from "./Conclusions";
import { Preview, SensorLabels } from "./Preview";
import { checkPlayable, isMedia, stemOf, Upload } from "./upload";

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
      if (music) {
        await checkPlayable(music);
        await upload.put([music]);
      }
      onAdded(
        await upload.finish({ name: name || stemOf(motion), motion: motion.name, media: music?.name, offset, options }),
      );
    });
    setSaving(false);
  };

  const problem =
    sent instanceof Error
      ? messageOf(sent)
      : (unanswered ?? (found?.people.length && !options.person ? "" : found?.problem));
  return (
    <Dialog title={`Add ${motion.name}`} onClose={onClose}>
      {candidates.length > 1 && (
        <Select
          label="File"
          value={candidates.indexOf(motion)}
          options={candidates.map((file, n) => [n, file.name])}
          set={(n) => setMotion(candidates[n])}
        />
      )}
      {!found && !problem && (
        <label class="stack">
          {sent === "all" ? "Reading the file…" : "Sending the file…"}
          <progress value={typeof sent === "number" ? sent : 1} />
        </label>
      )}
      <Problem>{problem}</Problem>
      {found && found.people.length > 1 && (
        <Select
          label="This file has several people. Who is the teacher?"
          value={options.person ?? ""}
          options={[["", "Choose…"], ...found.people.map((person) => [person, person] as const)]}
          set={(person) => change({ person })}
        />
      )}
      {found && !found.problem && (
        <>
          <div class={found.sensors ? "columns" : ""}>
            <Preview found={found} />
            {found.sensors && <SensorLabels found={found} change={change} />}
          </div>
          <p class="quiet">
            {clockTime(found.seconds)} at {Math.round(found.fps)} frames a second.
            {found.missing.length > 0 && ` Not found: ${found.missing.join(", ").replaceAll("_", " ")}.`}
          </p>
          {found.warnings.map((warning) => (
            <p key={warning} class="note">
              {warning.replace(/[;,] [^;]*--[a-z].*$/, ".")}
            </p>
          ))}
        </>
      )}
      {found && <Conclusions found={found} options={options} change={change} />}
      <div class="row">
        <Entry label="Name" value={name || stemOf(motion)} set={setName} />
        <label class="button">
          {music ? `Music: ${music.name.slice(0, 24)}` : "Add music…"}
          <input
            class="unseen"
            type="file"
            accept="audio/*,video/*"
            onChange={(event) => setMusic(event.currentTarget.files?.[0])}
          />
        </label>
        {music && (
          <Entry label="Dance starts at (s)" step={0.01} value={offset} set={(text) => setOffset(Number(text))} />
        )}
      </div>
      <Problem>{error}</Problem>
      <div class="row end">
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button type="button" class="primary" disabled={!found || Boolean(found.problem) || saving} onClick={add}>
          {saving ? "Adding…" : "Add the dance"}
        </button>
      </div>
    </Dialog>
  );
}
