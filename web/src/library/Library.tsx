import { useState } from "preact/hooks";
import { get, referencePath, remove } from "../api";
import type { Added, ReferenceSummary } from "../messages";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Confirm, Problem } from "../ui/parts";
import { link } from "../ui/route";
import { clockTime } from "../words";
import { AddMotion } from "./AddMotion";
import { AddVideo } from "./AddVideo";
import { Record } from "./Record";
import { isMedia } from "./upload";

/** The dances, and the ways to add one. */
export function Library() {
  const references = useLoaded(() => get<ReferenceSummary[]>("references"), "references");
  const [adding, setAdding] = useState<File[] | "recording" | null>(null);
  const [added, setAdded] = useState<Added | null>(null);
  const [doomed, setDoomed] = useState<ReferenceSummary | null>(null);
  const [over, setOver] = useState(false);
  const [error, attempt] = useAttempt();

  const dialog = {
    onClose: () => setAdding(null),
    onAdded: (result: Added) => {
      setAdding(null);
      setAdded(result);
      references.reload();
    },
  };
  const take = (files: FileList | null | undefined) => files?.length && !adding && setAdding([...files]);
  const drag = (event: DragEvent) => {
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer?.files);
  };
  const chosen = (event: { currentTarget: HTMLInputElement }) => {
    take(event.currentTarget.files);
    event.currentTarget.value = "";
  };

  return (
    <section class="page" aria-label="Dances" onDragOver={drag} onDragLeave={drag} onDrop={drag}>
      <h1>Dances</h1>
      <div class="drop" data-over={over}>
        <h2>Drop a video of the teacher here</h2>
        <p class="quiet">
          Or a motion file (BVH, C3D, TRC, ASF with AMC, CSV, JSON, NumPy), with its music if you have it.
        </p>
        <div class="row">
          <label class="button primary">
            Choose files
            <input class="unseen" type="file" multiple onChange={chosen} />
          </label>
          <button type="button" onClick={() => setAdding("recording")}>
            Record a dance
          </button>
        </div>
      </div>
      <Problem>{references.error ?? error}</Problem>
      {added?.warnings.map((warning) => (
        <p key={warning} class="note">
          {warning}
        </p>
      ))}
      <ul class="cards">
        {references.value?.map((reference) => (
          <li key={reference.id} class="card" data-new={reference.id === added?.id}>
            <h2>{reference.name}</h2>
            {reference.problem ? (
              <>
                <Problem>{reference.problem}</Problem>
                <button type="button" onClick={() => setDoomed(reference)}>
                  Delete
                </button>
              </>
            ) : (
              <>
                <p class="quiet">
                  {clockTime(reference.duration)}
                  {reference.media && ` · with ${reference.media.kind === "video" ? "video" : "music"}`}
                  {reference.id === added?.id && " · just added"}
                </p>
                <div class="row">
                  <a class="button primary" href={link("rehearse", reference.id)}>
                    Rehearse
                  </a>
                  <a class="button" href={link("library", reference.id)}>
                    Edit
                  </a>
                  <button type="button" onClick={() => setDoomed(reference)}>
                    Delete
                  </button>
                </div>
              </>
            )}
          </li>
        ))}
      </ul>
      {adding === "recording" && <Record {...dialog} />}
      {Array.isArray(adding) &&
        (adding.every(isMedia) ? (
          <AddVideo file={adding.find((file) => file.type.startsWith("video")) ?? adding[0]} {...dialog} />
        ) : (
          <AddMotion files={adding} {...dialog} />
        ))}
      {doomed && (
        <Confirm
          title={`Delete ${doomed.name}?`}
          action="Delete the dance"
          onClose={() => setDoomed(null)}
          onConfirm={() => attempt(() => remove(referencePath(doomed.id)).then(references.reload))}
        >
          Takes that were danced against it can still be reviewed. Its video or music is deleted with the last of them.
        </Confirm>
      )}
    </section>
  );
}
