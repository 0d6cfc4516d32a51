import { useAttempt } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { sentence } from "../words";
import { isWorking, removeJob, startJob, useJobs, videoOf } from "./jobs";

/** Has the server make one video of a take beside its teacher, and then offers it. */
export function ExportVideo({ take }: { take: string }) {
  const jobs = useJobs();
  const job = jobs.value?.findLast(({ asked }) => asked.kind === "export" && asked.target === take);
  const [error, attempt] = useAttempt();
  if (job?.stage === "done") {
    return (
      <a class="button primary" href={videoOf(job)} download={`${take}.mp4`}>
        Save the video
      </a>
    );
  }
  const toggle = async () => {
    if (job) await removeJob(job);
    if (!job || !isWorking(job)) await startJob({ kind: "export", target: take });
    jobs.reload();
  };
  return (
    <>
      <button type="button" onClick={() => attempt(toggle)}>
        {job && isWorking(job) ? `Making the video, ${Math.round(100 * job.share)}%. Cancel` : "Export video"}
      </button>
      <Problem>{error || (job?.problem && sentence(job.problem))}</Problem>
    </>
  );
}
