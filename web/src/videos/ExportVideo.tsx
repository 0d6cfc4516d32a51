import { useState } from "preact/hooks";
import { language, tr } from "../catalogue";
import type { Job, NewJob, TakeSummary } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Action, Problem } from "../ui/parts";
import { visit } from "../visit";
import { JobProgress } from "./JobProgress";
import { isWorking, problemOf, removeJob, startJob, useJobs, videoOf } from "./jobs";

export const exportOf = ({ id, reference_name, dancer }: TakeSummary): NewJob => ({
  kind: "export",
  target: id,
  name: `${reference_name} - ${dancer}`,
});

/** Has the server make one video of a take or of a group's film, and then offers it. */
export function ExportVideo({ job: wanted }: { job: NewJob }) {
  const jobs = useJobs();
  const [askedFor, setAskedFor] = useState<Job | null>(null);
  const [error, attempt] = useAttempt();
  // One that was finished earlier may lack the latest marking. The server knows, and is asked.
  const isOurs = (job: Job) =>
    job.id === askedFor?.id ||
    (job.asked.kind === wanted.kind &&
      job.asked.target === wanted.target &&
      Boolean(job.pupil) === Boolean(visit.pupil) &&
      isWorking(job));
  const job = jobs.value?.findLast(isOurs);
  if (job && job.id !== askedFor?.id) setAskedFor(job);

  const make = (clean: boolean) =>
    attempt(async () => {
      setAskedFor(await startJob({ ...wanted, language, clean }));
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
        <a class="button primary" href={videoOf(made)} download={`${wanted.name}.mp4`}>
          {tr("Save the video")}
        </a>
      )}
      <Action onAct={() => make(false)}>{tr("Export video")}</Action>
      {wanted.kind === "export" && <Action onAct={() => make(true)}>{tr("Export it without words")}</Action>}
      <Problem>{error || problemOf(job)}</Problem>
    </>
  );
}
