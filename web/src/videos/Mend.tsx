import { useEffect, useState } from "preact/hooks";
import { tr } from "../catalogue";
import type { Click, Job } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Dialog, Problem } from "../ui/parts";
import { JobProgress } from "./JobProgress";
import { isWorking, problemOf, removeJob, startJob, useJobs } from "./jobs";
import { clickOn, PersonPicker } from "./PersonPicker";

interface Props {
  /** A dance's tracking or a take's, and its id. */
  kind: "mend" | "mend_take";
  target: string;
  /** The video, and the seconds into it at which to open it. */
  src: string;
  at: number;
  /** What a click will do. */
  hint: string;
  /** The dancer of a take, unless they are the one at this page. */
  who?: string;
  onMended(job: Job): void;
}

/** Fills a gap in a video's tracking, or tracks another person, from a click. */
export function Mend({ kind, target, src, at, hint, who, onMended }: Props) {
  const jobs = useJobs();
  const job = jobs.value?.findLast(({ asked }) => asked.kind === kind && asked.target === target);
  const [picking, setPicking] = useState(false);
  const [error, attempt] = useAttempt();
  useEffect(() => void (job?.stage === "done" && removeJob(job).finally(() => onMended(job))), [job?.id, job?.stage]);
  const pick = (click: Click) => {
    setPicking(false);
    attempt(async () => {
      if (job) await removeJob(job);
      await startJob({ kind, target, clicks: [click] }).then(jobs.reload);
    });
  };
  const working = job && isWorking(job);
  const action = kind === "mend" ? tr("Point out the teacher…") : `${clickOn(who)}…`;
  return (
    <section class="panel stack">
      <h2>{tr("Tracking")}</h2>
      {working ? <JobProgress job={job} /> : <p class="quiet">{hint}</p>}
      <Problem>{error || problemOf(job)}</Problem>
      <div class="row">
        <button type="button" onClick={() => (working ? attempt(() => removeJob(job)) : setPicking(true))}>
          {working ? tr("Cancel") : action}
        </button>
      </div>
      {picking && (
        <Dialog title={kind === "mend" ? tr("Click on the teacher") : clickOn(who)} onClose={() => setPicking(false)}>
          <PersonPicker src={src} at={at} onPick={pick} />
        </Dialog>
      )}
    </section>
  );
}
