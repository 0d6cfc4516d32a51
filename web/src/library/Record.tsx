import { useEffect, useState } from "preact/hooks";
import { frameOf } from "../body/joints";
import { readiness, SourceChoices, SourceView, useSource } from "../camera/SourceView";
import type { Source } from "../camera/source";
import { frameMessage } from "../camera/tracker";
import { tr } from "../catalogue";
import type { Added, PoseFrame, Start } from "../messages";
import { click, now } from "../rehearse/clicks";
import { useAttempt } from "../ui/hooks";
import { Dialog, Entry, Problem } from "../ui/parts";
import { clockTime } from "../words";
import { Upload } from "./upload";

/** Seconds to walk back from the keyboard. */
const COUNTDOWN = 4;

export interface Recording {
  /** When it begins, on this page's clock. */
  from: number;
  frames: Array<ReturnType<typeof frameOf>>;
  /** The same moments as this page's camera saw them, which is in more detail. */
  filmed: PoseFrame[];
}

/** A recording as the protocol has it, in as much detail as there is. */
export const messagesOf = (
  { frames, filmed }: Recording,
  { camera, feed }: Source,
): { start: Start; frames: PoseFrame[] } =>
  filmed.length
    ? { start: { type: "start", layout: "mediapipe", aspect: camera?.aspect }, frames: filmed }
    : { start: { type: "start", sensor: feed.take?.start.sensor }, frames };

/** Collects a source's frames after a countdown. Set the recording to null to stop. */
export function useRecording(source: Source): [Recording | null, (on: boolean) => void] {
  const [recording, setRecording] = useState<Recording | null>(null);
  useEffect(() => {
    if (!recording) return;
    const cancels = Array.from({ length: COUNTDOWN }, (_, n) => click(recording.from - n, n === 0));
    source.feed.onMoment = ({ feedback, joints, arrived }) => {
      if (arrived >= recording.from && feedback.t !== null) recording.frames.push(frameOf(feedback.t, joints));
    };
    const { camera } = source;
    const unsubscribe = camera?.subscribe(() => {
      const fresh = camera.takenAt > (recording.filmed.at(-1)?.t ?? recording.from);
      if (fresh) recording.filmed.push(frameMessage(camera.takenAt, camera.landmarks));
    });
    return () => {
      unsubscribe?.();
      source.feed.onMoment = () => {};
      for (const cancel of cancels) cancel();
    };
  }, [recording, source]);
  return [recording, (on) => setRecording(on ? { from: now() + COUNTDOWN, frames: [], filmed: [] } : null)];
}

/** The dancer, with a countdown or the time recorded so far. */
export function RecordingView({
  source,
  retry,
  recording,
}: {
  source: Source;
  retry(): void;
  recording: Recording | null;
}) {
  const elapsed = recording ? now() - recording.from : 0;
  return (
    <>
      <div class="view">
        <SourceView source={source} retry={retry} />
        {elapsed < 0 && <div class="count-in">{Math.ceil(-elapsed)}</div>}
      </div>
      <p class="prompt" role="status">
        {recording && elapsed >= 0
          ? tr("● Recording {elapsed}", { elapsed: clockTime(elapsed) })
          : readiness(source) || tr("Ready")}
      </p>
      <Problem>{source.feed.refusal}</Problem>
    </>
  );
}

/** Makes a reference by dancing it. Only the joints are kept, not the picture. */
export function Record({ onAdded, onClose }: { onAdded(added: Added): void; onClose(): void }) {
  const [source, retry] = useSource();
  const [recording, record] = useRecording(source);
  const [unsaved, setUnsaved] = useState<Recording | null>(null);
  const [name, setName] = useState(tr("My dance"));
  const [saving, setSaving] = useState(false);
  const [error, attempt] = useAttempt();

  const save = (danced: Recording) =>
    attempt(async () => {
      record(false);
      setSaving(true);
      setUnsaved(danced);
      const { start, frames } = messagesOf(danced, source);
      const file = new File(
        [start, ...frames].map((line) => `${JSON.stringify(line)}\n`),
        "the recording.jsonl",
      );
      const upload = new Upload();
      await upload.put([file]);
      onAdded(await upload.finish({ name, motion: file.name }));
    }).finally(() => setSaving(false));

  return (
    <Dialog title={tr("Record a dance")} onClose={onClose}>
      <RecordingView source={source} retry={retry} recording={recording} />
      {!recording && (
        <div class="choices">
          <Entry label={tr("Name of the dance")} value={name} set={setName} />
          <SourceChoices source={source} />
        </div>
      )}
      <Problem>{error}</Problem>
      <div class="row end">
        <button type="button" onClick={onClose}>
          {tr("Cancel")}
        </button>
        {error && unsaved && !recording && !saving && (
          <button type="button" onClick={() => save(unsaved)}>
            {tr("Save again")}
          </button>
        )}
        {recording ? (
          <button type="button" class="primary" onClick={() => save(recording)}>
            {tr("Stop and save")}
          </button>
        ) : (
          <button type="button" class="primary" disabled={saving || !source.ready} onClick={() => record(true)}>
            {saving ? tr("Saving…") : tr("Record")}
          </button>
        )}
      </div>
    </Dialog>
  );
}
