import { useState } from "preact/hooks";
import { tr } from "../catalogue";
import type { Click, Job } from "../messages";
import { whoIs } from "../settings";
import { useAttempt } from "../ui/hooks";
import { Action, Dialog, Problem } from "../ui/parts";
import { link } from "../ui/route";
import { visit } from "../visit";
import { sentence } from "../words";
import { JobProgress } from "./JobProgress";
import { isWorking, problemOf, removeJob, resumeJob, takeEveryone, videoOf } from "./jobs";
import { clickOn, PersonPicker } from "./PersonPicker";

/** A video that is on its way to being a dance, a take or a group's film. */
export function JobCard({ job, reload, onWatch }: { job: Job; reload(): void; onWatch?(title: string): void }) {
  const { asked, stage, playable, people } = job;
  const [picking, setPicking] = useState<boolean | null>(null);
  const [error, attempt] = useAttempt();
  const title =
    {
      take: tr("{video}, danced by {name}", { video: asked.video, name: asked.name }),
      showing: asked.video,
      export: asked.name || tr("A take, exported"),
    }[asked.kind as string] ??
    asked.name ??
    "";
  const resume = (clicks: Click[]) => {
    setPicking(false);
    attempt(() => resumeJob(job, clicks).then(reload));
  };
  // A pupil is asked about their own film. Their teacher can answer, but is not interrupted.
  const asks = stage === "choosing" && (!job.pupil || visit.pupil);
  const mayPick = playable && asked.kind !== "group" && (stage === "choosing" || stage === "failed");
  return (
    <li class="card" data-stage={stage}>
      <h2>{title}</h2>
      {isWorking(job) && <JobProgress job={job} />}
      {stage === "choosing" && <p>{tr("There are several people in it.")}</p>}
      {job.notes.map((note) => (
        <p key={note}>{sentence(note)}</p>
      ))}
      <Problem>{error || problemOf(job)}</Problem>
      <div class="row">
        {stage === "done" && job.result && asked.kind === "take" && (
          <a class="button primary" href={link("takes", job.result)} onClick={() => removeJob(job)}>
            {tr("Review")}
          </a>
        )}
        {stage === "done" && ["export", "practice", "group_export"].includes(asked.kind) && (
          <a class="button primary" href={videoOf(job)} download={`${asked.name || asked.target}.mp4`}>
            {tr("Save the video")}
          </a>
        )}
        {job.result && asked.kind === "group" && (
          <a class="button primary" href={link("groups", job.result)}>
            {stage === "done" ? tr("See who is off") : tr("See the first results")}
          </a>
        )}
        {mayPick && (
          <button type="button" class="primary" onClick={() => setPicking(true)}>
            {tr("Choose the dancer")}
          </button>
        )}
        {stage === "failed" && (
          <button type="button" onClick={() => resume([])}>
            {tr("Try again")}
          </button>
        )}
        {playable && onWatch && (
          <button type="button" onClick={() => onWatch(title)}>
            {tr("Watch")}
          </button>
        )}
        <button type="button" onClick={() => attempt(() => removeJob(job).then(reload))}>
          {stage === "done" || stage === "failed" ? tr("Dismiss") : tr("Cancel")}
        </button>
      </div>
      {mayPick && (picking ?? asks) && (
        <Dialog
          title={asked.kind === "take" ? clickOn(asked.name && whoIs(asked.name)) : tr("Click on the teacher")}
          onClose={() => setPicking(false)}
        >
          <PersonPicker
            src={videoOf(job)}
            at={people[0]?.t ?? job.duration / 2}
            people={people}
            onPick={(click) => resume([click])}
          />
          <div class="row end">
            {stage === "choosing" && !job.pupil && asked.kind !== "showing" && (
              <Action onAct={() => attempt(() => takeEveryone(job, tr("Our group")).then(reload))}>
                {tr("Judge everyone")}
              </Action>
            )}
            <button type="button" onClick={() => setPicking(false)}>
              {tr("Later")}
            </button>
          </div>
        </Dialog>
      )}
    </li>
  );
}
