import { useState } from "preact/hooks";
import { referencePath, send } from "../api";
import { tr } from "../catalogue";
import type { Job, ReferenceDetail, ReferenceSummary } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { link } from "../ui/route";
import { JobProgress } from "../videos/JobProgress";
import { problemOf, removeJob, resumeJob } from "../videos/jobs";
import { clockTime, sentence } from "../words";
import { LeftOut } from "./Arrival";
import { saveShared } from "./homework";
import { useDrop } from "./useDrop";
import { useStanding } from "./useStanding";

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
  onDelete(): void;
  reload(): void;
}

/** One dance in the library. A video that is dropped on it is judged as a take. */
export function DanceCard({ reference, fresh, job, onFilms, onDelete, reload }: Props) {
  const { id, name, duration, media, problem, bpm, origin } = reference;
  const { over, dropping, chosen } = useDrop(onFilms);
  const { card, seen, standing } = useStanding(reference);
  const { dancing, learned = 0, shaky = 0, due = 0, by_heart } = standing ?? {};
  const [error, attempt] = useAttempt();
  const trim = () => attempt(() => send("PATCH", referencePath(id), { trim: dancing, origin }).then(reload));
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
  return (
    <li ref={card} class="card" data-new={fresh} data-over={over} {...dropping}>
      <div class="poster">
        {seen && <img src={`/api/${referencePath(id)}/poster?${duration}`} alt="" loading="lazy" />}
      </div>
      <h2>{name}</h2>
      <p class="quiet">
        {clockTime(duration)}
        {bpm && ` · ${tr("{bpm} beats a minute", { bpm: Math.round(bpm) })}`}
        {media && ` · ${media.kind === "video" ? tr("with video") : tr("with music")}`}
        {fresh && ` · ${tr("just added")}`}
      </p>
      {learned + shaky > 0 && (
        <label class="stack">
          <span class="quiet">
            {tr("{learned}% learned", { learned: Math.round(100 * learned) })}
            {by_heart && `, ${tr("by heart")}`}
            {shaky > 0 && `, ${tr("{shaky}% shaky", { shaky: Math.round(100 * shaky) })}`}
          </span>
          {due > 0 && (
            <mark>
              {due < learned
                ? tr("{due}% is due for revision", { due: Math.round(100 * due) })
                : tr("Due for revision")}
            </mark>
          )}
          <progress value={learned} />
        </label>
      )}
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
          <button type="button" class="plain" onClick={trim}>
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
      <div class="row">
        <a class="button primary" href={link("rehearse", id, { learn: 1 })}>
          {tr("Learn")}
        </a>
        <a class="button" href={link("rehearse", id)}>
          {tr("Rehearse")}
        </a>
        <label class="button" title={tr("Or drop it on this dance")}>
          {tr("Judge my video")}
          <input class="unseen" type="file" multiple accept="video/*,.mkv,.mov" onChange={chosen} />
        </label>
        <a class="button" href={link("library", id)}>
          {tr("Edit")}
        </a>
        <button type="button" disabled={sharing} onClick={share}>
          {tr("Share")}
        </button>
        <a class="button" href={link("class", id)}>
          {tr("Class")}
        </a>
        {remove}
      </div>
    </li>
  );
}
