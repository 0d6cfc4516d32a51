import { useEffect, useState } from "preact/hooks";
import { get, referencePath, remove } from "../api";
import { tr } from "../catalogue";
import { AskDancers } from "../dashboard/AskDancers";
import type { Added, NewJob, Received, ReferenceSummary } from "../messages";
import { settings } from "../settings";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { JobCard } from "../videos/JobCard";
import { useJobs, videoOf } from "../videos/jobs";
import { SendVideo, STORED } from "../videos/SendVideo";
import { Watcher } from "../videos/Watcher";
import { messageOf } from "../words";
import { AddMotion } from "./AddMotion";
import { Arrival } from "./Arrival";
import { DanceCard } from "./DanceCard";
import { DeleteDance } from "./DeleteDance";
import { isShared, receiveShared } from "./homework";
import { Record } from "./Record";
import { isMedia, stemOf } from "./upload";
import { useDrop } from "./useDrop";

/** The dances, and the ways to add one. */
export function Library() {
  const references = useLoaded(() => get<ReferenceSummary[]>("references"), "references");
  const jobs = useJobs();
  const [adding, setAdding] = useState<File[] | "recording" | null>(null);
  const [sending, setSending] = useState<Array<{ file: File; job: NewJob }>>([]);
  const [films, setFilms] = useState<Array<{ file: File; target: string }>>([]);
  const [added, setAdded] = useState<Added | null>(null);
  const [doomed, setDoomed] = useState<ReferenceSummary | null>(null);
  // Here and not on the job's card, which goes when its dance is ready.
  const [watched, setWatched] = useState<{ title: string; src: string } | null>(null);
  const [error, attempt] = useAttempt();

  const [arrivals, setArrivals] = useState<Array<{ file: File; first: Received }>>([]);

  const receive = async (files: File[]) => {
    setArrivals([]);
    const problems: string[] = [];
    for (const file of files) {
      await receiveShared(file).then(
        (first) => setArrivals((earlier) => [...earlier, { file, first }]),
        (problem) => problems.push(messageOf(problem)),
      );
      references.reload();
    }
    if (problems.length) throw new Error(problems.join(". "));
  };
  const { over, dropping, chosen } = useDrop((files) => {
    if (adding || sending.length) return;
    if (files.every(isShared)) attempt(() => receive(files));
    else if (files.every(isMedia))
      setSending(files.map((file) => ({ file, job: { kind: "dance", name: stemOf(file) } })));
    else setAdding(files);
  });
  const judge = (names: string[]) => {
    const { level } = settings;
    const takes = films.map(({ file, target }, n) => ({
      file,
      job: { kind: "take", target, name: names[n], level } as const,
    }));
    setSending((earlier) => [...earlier, ...takes]);
  };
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
  const coming =
    jobs.value?.filter((job) => !["mend", "mend_take"].includes(job.asked.kind) && !adders.includes(job)) ?? [];
  useEffect(() => void (adders.length && references.reload()), [adders.length]);

  return (
    <section class="page" aria-label={tr("Dances")} {...dropping}>
      <h1>{tr("Dances")}</h1>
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
      {arrivals.map((arrival, n) => (
        <Arrival key={`${n} ${arrival.file.name}`} {...arrival} onChange={references.reload} />
      ))}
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
            <DanceCard
              key={reference.dance}
              reference={reference}
              fresh={reference.id === added?.id || job !== undefined}
              job={job}
              onFilms={(files) =>
                files.every(isShared)
                  ? attempt(() => receive(files))
                  : setFilms(files.map((file) => ({ file, target: reference.id })))
              }
              onDelete={() => setDoomed(reference)}
              reload={references.reload}
            />
          );
        })}
      </ul>
      {watched && <Watcher {...watched} onClose={() => setWatched(null)} />}
      {films.length > 0 && (
        <AskDancers
          title={tr("Who is dancing?")}
          action={films.length > 1 ? tr("Judge them") : tr("Judge it")}
          questions={films.map(({ file }) => ({
            label: tr("The dancer in {name}", { name: file.name }),
            name: settings.dancer,
          }))}
          onNames={judge}
          onClose={() => setFilms([])}
        />
      )}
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
        <DeleteDance
          dance={doomed}
          onClose={() => setDoomed(null)}
          onConfirm={() => attempt(() => remove(referencePath(doomed.dance)).finally(references.reload))}
        />
      )}
    </section>
  );
}
