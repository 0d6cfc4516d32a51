import { useEffect, useState } from "preact/hooks";
import { get, referencePath, remove } from "../api";
import type { Added, NewJob, ReferenceSummary } from "../messages";
import { settings } from "../settings";
import { useAttempt, useLatest, useLoaded } from "../ui/hooks";
import { Confirm, Problem } from "../ui/parts";
import { JobCard } from "../videos/JobCard";
import { removeJob, useJobs } from "../videos/jobs";
import { SendVideo, STORED } from "../videos/SendVideo";
import { AddMotion } from "./AddMotion";
import { DanceCard } from "./DanceCard";
import { Record } from "./Record";
import { isMedia, stemOf } from "./upload";
import { useDrop } from "./useDrop";

/** The dances, and the ways to add one. */
export function Library() {
  const references = useLoaded(() => get<ReferenceSummary[]>("references"), "references");
  const jobs = useJobs();
  const [adding, setAdding] = useState<File[] | "recording" | null>(null);
  const [sending, setSending] = useState<Array<{ file: File; job: NewJob }>>([]);
  const [added, setAdded] = useState<Added | null>(null);
  const [doomed, setDoomed] = useState<ReferenceSummary | null>(null);
  const [error, attempt] = useAttempt();

  const { over, dropping, chosen } = useDrop((files) => {
    if (adding || sending.length) return;
    if (files.every(isMedia)) setSending(files.map((file) => ({ file, job: { kind: "dance", name: stemOf(file) } })));
    else setAdding(files);
  });
  const judge = (target: string, file: File) =>
    setSending([{ file, job: { kind: "take", target, name: settings.dancer, level: settings.level } }]);
  const dialog = {
    onClose: () => setAdding(null),
    onAdded: (result: Added) => {
      setAdding(null);
      setAdded(result);
      references.reload();
    },
  };

  // Once a job has added its dance, it is shown on that dance's card; and dismissed on leaving, if it is done.
  const adders = jobs.value?.filter(({ asked, result }) => asked.kind === "dance" && result) ?? [];
  const coming = jobs.value?.filter((job) => /dance|take/.test(job.asked.kind) && !adders.includes(job)) ?? [];
  const done = adders.filter(({ stage }) => stage === "done" || stage === "failed");
  useEffect(() => void (adders.length && references.reload()), [adders.length]);
  const latest = useLatest(done);
  useEffect(() => () => void Promise.allSettled(latest.current.map(removeJob)), [latest]);

  return (
    <section class="page" aria-label="Dances" {...dropping}>
      <h1>Dances</h1>
      <div class="drop" data-over={over}>
        <h2>Drop a video of the teacher here</h2>
        <p class="quiet">Or a motion file, with its music if you have it. {STORED}</p>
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
        {coming.map((job) => (
          <JobCard key={job.id} job={job} reload={jobs.reload} />
        ))}
        {references.value?.map((reference) => {
          const job = adders.find(({ result }) => result === reference.id);
          return (
            <DanceCard
              key={reference.id}
              reference={reference}
              fresh={reference.id === added?.id || job !== undefined}
              job={job}
              onFilm={(file) => judge(reference.id, file)}
              onDelete={() => setDoomed(reference)}
              reload={references.reload}
            />
          );
        })}
      </ul>
      {adding === "recording" && <Record {...dialog} />}
      {Array.isArray(adding) && <AddMotion files={adding} {...dialog} />}
      {sending.length > 0 && (
        <SendVideo
          key={sending.length}
          {...sending[0]}
          onClose={() => {
            setSending(sending.slice(1));
            jobs.reload();
          }}
        />
      )}
      {doomed && (
        <Confirm
          title={`Delete ${doomed.name}?`}
          action="Delete the dance"
          onClose={() => setDoomed(null)}
          onConfirm={() =>
            attempt(async () => {
              await Promise.allSettled(adders.filter(({ result }) => result === doomed.id).map(removeJob));
              await remove(referencePath(doomed.id)).then(references.reload);
            })
          }
        >
          Takes that were danced against it can still be reviewed. Its video or music is deleted with the last of them.
        </Confirm>
      )}
    </section>
  );
}
