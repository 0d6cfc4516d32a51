import { useState } from "preact/hooks";
import type { Click, Job } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Dialog, Problem } from "../ui/parts";
import { link } from "../ui/route";
import { sentence } from "../words";
import { JobProgress } from "./JobProgress";
import { isWorking, removeJob, resumeJob, videoOf } from "./jobs";
import { PersonPicker } from "./PersonPicker";
import { Watcher } from "./Watcher";

/** A video that is on its way to being a dance or a take. */
export function JobCard({ job, reload }: { job: Job; reload(): void }) {
  const { asked, stage, playable, people } = job;
  const [watching, setWatching] = useState(false);
  const [picking, setPicking] = useState<boolean | null>(null);
  const [error, attempt] = useAttempt();
  const title = asked.kind === "take" ? `${asked.video}, danced by ${asked.name}` : (asked.name ?? "");
  const resume = (clicks: Click[]) => {
    setPicking(false);
    attempt(() => resumeJob(job, clicks).then(reload));
  };
  const mayPick = playable && (stage === "choosing" || stage === "failed");
  return (
    <li class="card" data-stage={stage}>
      <h2>{title}</h2>
      {isWorking(job) && <JobProgress job={job} />}
      {stage === "choosing" && <p>There are several people in it.</p>}
      {job.notes.map((note) => (
        <p key={note}>{sentence(note)}</p>
      ))}
      <Problem>{error || (job.problem && sentence(job.problem))}</Problem>
      <div class="row">
        {stage === "done" && job.result && (
          <a class="button primary" href={link("takes", job.result)} onClick={() => removeJob(job)}>
            Review
          </a>
        )}
        {mayPick && (
          <button type="button" class="primary" onClick={() => setPicking(true)}>
            Choose the dancer
          </button>
        )}
        {stage === "failed" && (
          <button type="button" onClick={() => resume([])}>
            Try again
          </button>
        )}
        {playable && (
          <button type="button" onClick={() => setWatching(true)}>
            Watch
          </button>
        )}
        <button type="button" onClick={() => attempt(() => removeJob(job).then(reload))}>
          {stage === "done" || stage === "failed" ? "Dismiss" : "Cancel"}
        </button>
      </div>
      {watching && playable && <Watcher title={title} src={videoOf(job)} onClose={() => setWatching(false)} />}
      {mayPick && (picking ?? stage === "choosing") && !watching && (
        <Dialog
          title={asked.kind === "take" ? "Click on yourself" : "Click on the teacher"}
          onClose={() => setPicking(false)}
        >
          <PersonPicker
            src={videoOf(job)}
            at={people[0]?.t ?? job.duration / 2}
            people={people}
            onPick={(click) => resume([click])}
          />
          <div class="row end">
            <button type="button" onClick={() => setPicking(false)}>
              Later
            </button>
          </div>
        </Dialog>
      )}
    </li>
  );
}
