import { useRef } from "preact/hooks";
import { tr } from "../catalogue";
import type { Job } from "../messages";
import { clockTime } from "../words";
import { doingOf } from "./jobs";

/** How far a job has got, and about how long its stage has left. */
export function JobProgress({ job }: { job: Job }) {
  const now = performance.now() / 1000;
  const since = useRef({ stage: job.stage, share: job.share, at: now, left: 0, shown: 0 }).current;
  if (since.stage !== job.stage) Object.assign(since, { stage: job.stage, share: job.share, at: now, left: 0 });
  if (job.share > since.share && job.share !== since.shown)
    Object.assign(since, { shown: job.share, left: ((now - since.at) * (1 - job.share)) / (job.share - since.share) });
  return (
    <label class="stack">
      <span class="quiet">
        {doingOf(job)}
        {since.left > 5 && `, ${tr("about {left} to go", { left: clockTime(since.left) })}`}
      </span>
      <progress value={job.share} />
    </label>
  );
}
