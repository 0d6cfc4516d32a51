import { useState } from "preact/hooks";
import { language, tr } from "../catalogue";
import type { Job, TakeSummary } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Action, Problem } from "../ui/parts";
import { visit } from "../visit";
import { JobProgress } from "./JobProgress";
import { isWorking, problemOf, removeJob, startJob, useJobs, videoOf } from "./jobs";

/** Has the server make one video of a take beside its teacher, and then offers it. */
export function ExportVideo({ take }: { take: TakeSummary }) {
  const name = `${take.reference_name} - ${take.dancer}`;
  const jobs = useJobs();
  const [askedFor, setAskedFor] = useState<Job | null>(null);
  const [error, attempt] = useAttempt();
  // One that was finished earlier may lack the latest marking. The server knows, and is asked.
  const isOurs = (job: Job) =>
    job.id === askedFor?.id ||
    (job.asked.kind === "export" &&
      job.asked.target === take.id &&
      Boolean(job.pupil) === Boolean(visit.pupil) &&
      isWorking(job));
  const job = jobs.value?.findLast(isOurs);
  if (job && job.id !== askedFor?.id) setAskedFor(job);

  const make = (clean: boolean) =>
    attempt(async () => {
      setAskedFor(await startJob({ kind: "export", target: take.id, name, language, clean }));
      jobs.reload();
    });
  if (job && isWorking(job))
    return (
      <>
        <JobProgress job={job} />
        <Action onAct={() => attempt(() => removeJob(job).then(jobs.reload))}>{tr("Cancel")}</Action>
      </>
    );
  const made = job?.stage === "done" ? job : null;
  return (
    <>
      {made && (
        <a class="button primary" href={videoOf(made)} download={`${name}.mp4`}>
          {tr("Save the video")}
        </a>
      )}
      <Action onAct={() => make(false)}>{tr("Export video")}</Action>
      <Action onAct={() => make(true)}>{tr("Export it without words")}</Action>
      <Problem>{error || problemOf(job)}</Problem>
    </>
  );
}
