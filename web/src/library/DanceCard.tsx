import { referencePath, send } from "../api";
import { sureBeat } from "../counts";
import type { Job, ReferenceDetail, ReferenceSummary } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { link } from "../ui/route";
import { JobProgress } from "../videos/JobProgress";
import { isWorking } from "../videos/jobs";
import { clockTime, sentence } from "../words";
import { useDetail } from "./useDetail";
import { useDrop } from "./useDrop";

/** Seconds without the teacher, at either end of a dance, from which trimming is offered. */
const CARD = 1;

export const hasCards = ({ dancing, duration }: ReferenceDetail): boolean =>
  dancing[0] > CARD || dancing[1] < duration - CARD;

interface Props {
  reference: ReferenceSummary;
  fresh: boolean;
  /** The job that added it, while that has something to say. */
  job?: Job;
  onFilm(file: File): void;
  onDelete(): void;
  reload(): void;
}

/** One dance in the library. A video that is dropped on it is judged as a take. */
export function DanceCard({ reference, fresh, job, onFilm, onDelete, reload }: Props) {
  const { id, name, duration, media, problem } = reference;
  const { over, dropping, chosen } = useDrop((files) => onFilm(files[0]));
  const { detail, learned = 0, shaky = 0 } = useDetail(reference) ?? {};
  const beat = sureBeat(detail?.beat ?? null);
  const [error, attempt] = useAttempt();
  const trim = () => attempt(() => send("PATCH", referencePath(id), { trim: detail?.dancing }).then(reload));
  const remove = (
    <button type="button" onClick={onDelete}>
      Delete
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
    <li class="card" data-new={fresh} data-over={over} {...dropping}>
      <div class="poster">
        {detail && <img src={`/api/${referencePath(id)}/poster?${duration}`} alt="" loading="lazy" />}
      </div>
      <h2>{name}</h2>
      <p class="quiet">
        {clockTime(duration)}
        {beat && ` · ${Math.round(beat.bpm)} beats a minute`}
        {media && ` · with ${media.kind === "video" ? "video" : "music"}`}
        {fresh && " · just added"}
      </p>
      {learned + shaky > 0 && (
        <label class="stack">
          <span class="quiet">
            {Math.round(100 * learned)}% learned{shaky > 0 && `, ${Math.round(100 * shaky)}% shaky`}
          </span>
          <progress value={learned} />
        </label>
      )}
      {job && isWorking(job) && <JobProgress job={job} />}
      {job?.notes.map((note) => (
        <p key={note} class="note">
          {sentence(note)}.
        </p>
      ))}
      {detail && hasCards(detail) && (
        <p class="note">
          The teacher is in it from {clockTime(detail.dancing[0])} to {clockTime(detail.dancing[1])}.{" "}
          <button type="button" class="plain" onClick={trim}>
            Trim off the rest
          </button>
        </p>
      )}
      <Problem>{error}</Problem>
      <div class="row">
        <a class="button primary" href={link("rehearse", id, { learn: 1 })}>
          Learn
        </a>
        <a class="button" href={link("rehearse", id)}>
          Rehearse
        </a>
        <label class="button" title="Or drop it on this dance">
          Judge my video
          <input class="unseen" type="file" accept="video/*,.mkv,.mov" onChange={chosen} />
        </label>
        <a class="button" href={link("library", id)}>
          Edit
        </a>
        {remove}
      </div>
    </li>
  );
}
