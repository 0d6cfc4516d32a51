import { useEffect, useState } from "preact/hooks";
import { get, referencePath, remove } from "../api";
import { tr } from "../catalogue";
import type { Added, ReferenceSummary } from "../messages";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { link } from "../ui/route";
import { JobCard } from "../videos/JobCard";
import { useJobs, videoOf } from "../videos/jobs";
import { PracticeVideo } from "../videos/PracticeVideo";
import { STORED } from "../videos/SendVideo";
import { Watcher } from "../videos/Watcher";
import { AddMotion } from "./AddMotion";
import { DeleteDance } from "./DeleteDance";
import { OwnDance } from "./OwnDance";
import { Record } from "./Record";
import { isMedia, stemOf } from "./upload";
import { useDrop } from "./useDrop";
import { useIntake } from "./useIntake";

/** The dances, and the ways to add one. */
export function Library() {
  const references = useLoaded(() => get<ReferenceSummary[]>("references"), "references");
  const jobs = useJobs();
  const [adding, setAdding] = useState<File[] | "recording" | null>(null);
  const [added, setAdded] = useState<Added | null>(null);
  const [doomed, setDoomed] = useState<ReferenceSummary | null>(null);
  // Here and not on the job's card, which goes when its dance is ready.
  const [watched, setWatched] = useState<{ title: string; src: string } | null>(null);
  const [error, attempt] = useAttempt();

  const [practised, setPractised] = useState<ReferenceSummary | null>(null);
  const intake = useIntake(() => {
    references.reload();
    jobs.reload();
  });

  const { over, dropping, chosen } = useDrop((dropped) => {
    if (adding) return;
    const files = intake.receive(dropped);
    if (files.every(isMedia)) intake.send(files, (file) => ({ kind: "dance", name: stemOf(file) }));
    else setAdding(files);
  });
  const dialog = {
    onClose: () => setAdding(null),
    onAdded: (result: Added) => {
      setAdding(null);
      setAdded(result);
      references.reload();
    },
  };

  // Once a job has added its dance, it is shown on that dance's card.
  const adders = jobs.value?.filter(({ asked, result }) => asked.kind === "dance" && result) ?? [];
  const own = jobs.value?.filter(({ pupil }) => !pupil) ?? [];
  const coming = own.filter((job) => !["mend", "mend_take"].includes(job.asked.kind) && !adders.includes(job));
  useEffect(() => void (adders.length && references.reload()), [adders.length]);

  return (
    <section class="page" aria-label={tr("Dances")} {...dropping}>
      <header class="row spread">
        <h1>{tr("Dances")}</h1>
        <a class="button" href={link("find")}>
          {tr("Find a move")}
        </a>
      </header>
      <div class="drop" data-over={over}>
        <h2>{tr("Drop a video of the teacher here")}</h2>
        <p class="quiet">
          {tr("Or a motion file with its music, or a file that a teacher or a pupil has shared.")} {STORED}
        </p>
        <div class="row">
          <label class="button primary">
            {tr("Choose files")}
            <input class="unseen" type="file" multiple onChange={chosen} />
          </label>
          <button type="button" onClick={() => setAdding("recording")}>
            {tr("Record a dance")}
          </button>
        </div>
      </div>
      <Problem>{references.error ?? jobs.error ?? error}</Problem>
      {intake.view}
      {added?.warnings.map((warning) => (
        <p key={warning} class="note">
          {warning}
        </p>
      ))}
      <ul class="cards">
        {coming.map((job) => (
          <JobCard
            key={job.id}
            job={job}
            reload={jobs.reload}
            onWatch={(title) => setWatched({ title, src: videoOf(job) })}
          />
        ))}
        {references.value?.map((reference) => {
          const job = adders.find(({ result }) => result === reference.dance);
          return (
            <OwnDance
              key={reference.dance}
              reference={reference}
              fresh={reference.id === added?.id || job !== undefined}
              job={job}
              onFilms={(files) => intake.judge(files, reference.dance)}
              onPractice={() => setPractised(reference)}
              onDelete={() => setDoomed(reference)}
              reload={references.reload}
            />
          );
        })}
      </ul>
      {watched && <Watcher {...watched} onClose={() => setWatched(null)} />}
      {practised && <PracticeVideo dance={practised} onClose={() => setPractised(null)} />}
      {adding === "recording" && <Record {...dialog} />}
      {Array.isArray(adding) && <AddMotion files={adding} {...dialog} />}
      {doomed && (
        <DeleteDance
          dance={doomed}
          onClose={() => setDoomed(null)}
          onConfirm={() => attempt(() => remove(referencePath(doomed.dance)).finally(references.reload))}
        />
      )}
    </section>
  );
}
