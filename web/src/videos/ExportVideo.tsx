import { language, tr } from "../catalogue";
import type { TakeSummary } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { isWorking, problemOf, removeJob, startJob, useJobs, videoOf } from "./jobs";

/** Has the server make one video of a take beside its teacher, and then offers it. */
export function ExportVideo({ take: { id: take, dancer, reference_name } }: { take: TakeSummary }) {
  const name = `${reference_name} - ${dancer}`;
  const jobs = useJobs();
  const job = jobs.value?.findLast(({ asked }) => asked.kind === "export" && asked.target === take);
  const [error, attempt] = useAttempt();
  if (job?.stage === "done") {
    return (
      <a class="button primary" href={videoOf(job)} download={`${name}.mp4`}>
        {tr("Save the video")}
      </a>
    );
  }
  const toggle = async () => {
    if (job) await removeJob(job);
    if (!job || !isWorking(job)) await startJob({ kind: "export", target: take, name, language });
    jobs.reload();
  };
  return (
    <>
      <button type="button" onClick={() => attempt(toggle)}>
        {job && isWorking(job)
          ? tr("Making the video, {share}%. Cancel", { share: Math.round(100 * job.share) })
          : tr("Export video")}
      </button>
      <Problem>{error || problemOf(job)}</Problem>
    </>
  );
}
