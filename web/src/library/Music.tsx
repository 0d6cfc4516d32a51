import { useState } from "preact/hooks";
import { referencePath, send } from "../api";
import { tr } from "../catalogue";
import { useAttempt } from "../ui/hooks";
import { Dialog, Entry, Problem } from "../ui/parts";
import type { Editing } from "./editing";
import { Upload } from "./upload";
import { useDrop } from "./useDrop";

const STARTS = tr("The dance starts this many seconds into the music");

/** A dance's music: where in it the dance starts, and a way to add or replace it. */
export function Music({ editing }: { editing: Editing }) {
  const { media } = editing.teacher.detail;
  const [file, setFile] = useState<File | null>(null);
  const { dropping, chosen } = useDrop(([first]) => setFile(first));
  return (
    <section class="panel stack" aria-label={tr("Music")} {...dropping}>
      <h2>{tr("Music")}</h2>
      <div class="row">
        {media && !media.tracked && (
          <Entry
            label={STARTS}
            step={0.01}
            value={Math.round(media.offset * 100) / 100}
            set={(text) => editing.edit({ offset: Number(text) })}
          />
        )}
        <label class="button">
          {media ? tr("Replace the music…") : tr("Add music…")}
          <input class="unseen" type="file" accept="audio/*,video/*" onChange={chosen} />
        </label>
      </div>
      {file && <NewMusic editing={editing} file={file} onClose={() => setFile(null)} />}
    </section>
  );
}

function NewMusic({ editing, file, onClose }: { editing: Editing; file: File; onClose(): void }) {
  const { id, media } = editing.teacher.detail;
  const [offset, setOffset] = useState(0);
  const [saving, setSaving] = useState(false);
  const [error, attempt] = useAttempt();
  const save = async () => {
    const upload = new Upload();
    setSaving(true);
    await upload.put([file]);
    await send("POST", `${referencePath(id)}/music`, { upload: upload.id, music: file.name, offset });
    editing.reload(true);
    onClose();
  };
  return (
    <Dialog title={tr("Dance to {name}", { name: file.name })} onClose={onClose}>
      {media && (
        <p>
          {media.tracked
            ? tr("It replaces the video's own sound, which can take a minute.")
            : tr("It replaces the present music.")}{" "}
          {tr("The counts are found again. This cannot be undone. Earlier takes keep what they were danced to.")}
        </p>
      )}
      <Entry label={STARTS} step={0.01} value={offset} set={(text) => setOffset(Number(text))} />
      <Problem>{error}</Problem>
      <div class="row end">
        <button type="button" onClick={onClose}>
          {tr("Cancel")}
        </button>
        <button
          type="button"
          class="primary"
          disabled={saving}
          onClick={() => attempt(save).then(() => setSaving(false))}
        >
          {saving ? tr("Saving…") : tr("Use this music")}
        </button>
      </div>
    </Dialog>
  );
}
