import type { ComponentChildren } from "preact";
import { referencePath } from "../api";
import { tr } from "../catalogue";
import type { ReferenceSummary } from "../messages";
import { link } from "../ui/route";
import { visit } from "../visit";
import { clockTime } from "../words";
import { useDrop } from "./useDrop";
import { useStanding } from "./useStanding";

interface Props {
  reference: ReferenceSummary;
  fresh?: boolean;
  onFilms(files: File[]): void;
  /** More to show, given when the teacher is in view; and more buttons. */
  notes?(dancing?: [number, number]): ComponentChildren;
  children?: ComponentChildren;
}

/** One dance, with the ways to dance it. A video that is dropped on it is judged as a take. */
export function DanceCard({ reference, fresh = false, onFilms, notes, children }: Props) {
  const { id, name, duration, media, bpm } = reference;
  const { over, dropping, chosen } = useDrop(onFilms);
  const { card, seen, standing } = useStanding(reference);
  const { dancing, learned = 0, shaky = 0, due = 0, by_heart } = standing ?? {};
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
      {notes?.(dancing)}
      <div class="row">
        <a class="button primary" href={link("rehearse", id, { learn: 1 })}>
          {tr("Learn")}
        </a>
        <a class="button" href={link("rehearse", id)}>
          {tr("Rehearse")}
        </a>
        <label class="button" title={tr("Or drop it on this dance")}>
          {visit.pupil ? tr("Send a film") : tr("Judge my video")}
          <input class="unseen" type="file" multiple accept="video/*,.mkv,.mov" onChange={chosen} />
        </label>
        {children}
      </div>
    </li>
  );
}
