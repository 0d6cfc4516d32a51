import { useEffect, useState } from "preact/hooks";
import { tr } from "../catalogue";
import { Upload } from "../library/upload";
import type { NewJob } from "../messages";
import { Dialog } from "../ui/parts";
import { visit } from "../visit";
import { messageOf } from "../words";
import { removeJob, startJob } from "./jobs";

export const STORED = tr("A video that you drop is sent to the coach server and kept in its data folder.");

/** Sends a video to the server, which does the rest of the `job` by itself. `onClose` is told why, if it failed. */
export function SendVideo({ file, job, onClose }: { file: File; job: NewJob; onClose(problem?: string): void }) {
  const [share, setShare] = useState(0);

  // One run for each file.
  useEffect(() => {
    const upload = new Upload();
    upload
      .put([file], setShare)
      .then(() => startJob({ ...job, upload: upload.id, video: file.name }))
      // A cancel may come while the server is starting the job.
      .then((started) => (upload.signal.aborted ? removeJob(started) : onClose()))
      .catch((failure) => upload.signal.aborted || onClose(messageOf(failure)));
    return () => upload.cancel();
  }, [file]);

  return (
    <Dialog title={tr("Sending {name}", { name: file.name })} onClose={() => onClose()}>
      <label class="stack">
        {visit.pupil ? tr("Your teacher will see this film. Where it was made is left out.") : STORED}
        <progress value={share} />
      </label>
      <div class="row end">
        <button type="button" onClick={() => onClose()}>
          {tr("Cancel")}
        </button>
      </div>
    </Dialog>
  );
}
