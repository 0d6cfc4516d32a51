import { useEffect, useState } from "preact/hooks";
import type { Teacher } from "../body/teacher";
import { tr } from "../catalogue";
import type { Click } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Dialog, Problem } from "../ui/parts";
import { sentence } from "../words";
import { JobProgress } from "./JobProgress";
import { isWorking, removeJob, startJob, useJobs } from "./jobs";
import { PersonPicker } from "./PersonPicker";

/** Fills a gap in a video's tracking, or tracks another person, from a click at `position`. */
export function Mend({ teacher, position, onMended }: { teacher: Teacher; position: number; onMended(): void }) {
  const { dance, media } = teacher.detail;
  const jobs = useJobs();
  const job = jobs.value?.findLast(({ asked }) => asked.kind === "mend" && asked.target === dance);
  const [picking, setPicking] = useState(false);
  const [error, attempt] = useAttempt();
  useEffect(() => void (job?.stage === "done" && removeJob(job).finally(onMended)), [job?.id, job?.stage]);
  const pick = (click: Click) => {
    setPicking(false);
    attempt(async () => {
      if (job) await removeJob(job);
      await startJob({ kind: "mend", target: dance, clicks: [click] }).then(jobs.reload);
    });
  };
  return (
    <section class="panel stack">
      <h2>{tr("Tracking")}</h2>
      {job && isWorking(job) ? (
        <JobProgress job={job} />
      ) : (
        <p class="quiet">
          {tr(
            "Go to a striped gap and click on the teacher to fill it. A click anywhere else tracks that person throughout.",
          )}
        </p>
      )}
      <Problem>{error || (job?.problem && sentence(job.problem))}</Problem>
      <div class="row">
        <button
          type="button"
          onClick={() => (job && isWorking(job) ? attempt(() => removeJob(job)) : setPicking(true))}
        >
          {job && isWorking(job) ? tr("Cancel") : tr("Point out the teacher…")}
        </button>
      </div>
      {picking && teacher.mediaUrl && (
        <Dialog title={tr("Click on the teacher")} onClose={() => setPicking(false)}>
          <PersonPicker src={teacher.mediaUrl} at={position + (media?.offset ?? 0)} onPick={pick} />
        </Dialog>
      )}
    </section>
  );
}
