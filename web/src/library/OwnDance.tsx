import { useState } from "preact/hooks";
import { referencePath, send } from "../api";
import { tr } from "../catalogue";
import type { Job, ReferenceDetail, ReferenceSummary } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Action, Problem } from "../ui/parts";
import { link } from "../ui/route";
import { JobProgress } from "../videos/JobProgress";
import { problemOf, removeJob, resumeJob } from "../videos/jobs";
import { clockTime, sentence } from "../words";
import { LeftOut } from "./Arrival";
import { DanceCard } from "./DanceCard";
import { saveShared } from "./homework";

/** Seconds without the teacher, at either end of a dance, from which trimming is offered. */
const CARD = 1;

export const hasCards = ({ dancing, duration }: Pick<ReferenceDetail, "dancing" | "duration">): boolean =>
  dancing[0] > CARD || dancing[1] < duration - CARD;

interface Props {
  reference: ReferenceSummary;
  fresh: boolean;
  /** The job that added it, while that has something to say. */
  job?: Job;
  onFilms(files: File[]): void;
  onPractice(): void;
  onDelete(): void;
  reload(): void;
}

/** A dance's card in one's own library, where it can also be changed and passed on. */
export function OwnDance({ reference, fresh, job, onFilms, onPractice, onDelete, reload }: Props) {
  const { id, name, duration, media, problem, origin } = reference;
  const [error, attempt] = useAttempt();
  const trim = (kept: [number, number]) =>
    attempt(() => send("PATCH", referencePath(id), { trim: kept, origin }).then(reload));
  const [sharing, setSharing] = useState(false);
  const [leftOut, setLeftOut] = useState<string[]>([]);
  const share = async () => {
    setSharing(true);
    await attempt(async () => setLeftOut((await saveShared({ dances: [id] }, name)).left_out));
    setSharing(false);
  };
  const remove = (
    <button type="button" onClick={onDelete}>
      {tr("Delete")}
    </button>
  );
  if (problem) {
    return (
      <li class="card">
        <h2>{name}</h2>
        <Problem>{problem}</Problem>
        {remove}
      </li>
    );
  }
  const notes = (dancing?: [number, number]) => (
    <>
      {job?.stage === "refining" && <JobProgress job={job} />}
      {job?.problem && (
        <p class="note">
          {tr("It could not be tracked again more exactly: {problem}. You can dance with it as it is.", {
            problem: problemOf(job),
          })}{" "}
          <button type="button" class="plain" onClick={() => attempt(() => resumeJob(job))}>
            {tr("Try again")}
          </button>
        </p>
      )}
      {job?.notes.map((note) => (
        <p key={note} class="note">
          {sentence(note)}.
        </p>
      ))}
      {job && (job.problem || (job.stage === "done" && job.notes.length > 0)) && (
        <button type="button" class="plain" onClick={() => attempt(() => removeJob(job))}>
          {tr("Dismiss")}
        </button>
      )}
      {dancing && hasCards({ dancing, duration }) && (
        <p class="note">
          {tr("The teacher is in it from {start} to {end}.", {
            start: clockTime(dancing[0]),
            end: clockTime(dancing[1]),
          })}{" "}
          <button type="button" class="plain" onClick={() => trim(dancing)}>
            {tr("Trim off the rest")}
          </button>
        </p>
      )}
      <Problem>{error}</Problem>
      <LeftOut things={leftOut} />
      {sharing && media && (
        <p class="quiet" role="status">
          {tr("Cutting out the dance, without where or when it was recorded…")}
        </p>
      )}
    </>
  );
  return (
    <DanceCard {...{ reference, fresh, onFilms, notes }}>
      <a class="button" href={link("library", id)}>
        {tr("Edit")}
      </a>
      <a class="button" href={link("class", id)}>
        {tr("Class")}
      </a>
      <button type="button" onClick={onPractice}>
        {tr("Practice video")}
      </button>
      <Action onAct={share}>{tr("Share")}</Action>
      {remove}
    </DanceCard>
  );
}
