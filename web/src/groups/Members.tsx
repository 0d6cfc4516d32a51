import { tr, worded } from "../catalogue";
import { useDancers } from "../dashboard/AskDancers";
import type { GroupDetail, GroupEdit, PersonInFilm } from "../messages";
import { Action, Entry } from "../ui/parts";
import { link } from "../ui/route";
import { calledOf, lagWords } from "./films";
import { Loop } from "./Moments";
import type { Playhead } from "./playhead";

/** Sends a change. It is absent while the film is still being followed. */
export type Edit = (change: GroupEdit) => Promise<void>;

export function Dismiss({ person, edit }: { person: PersonInFilm; edit: Edit }) {
  return (
    <Action onAct={() => edit({ dismissed: { [person.number]: !person.dismissed } })}>
      {person.dismissed ? tr("Bring back") : tr("Not in the group")}
    </Action>
  );
}

/** Everyone, from the left: their name, lag, score and advice. */
export function Members({ group, playhead, edit }: { group: GroupDetail; playhead: Playhead; edit?: Edit }) {
  const known = useDancers();
  const guessed = group.people.filter(({ suggested }) => suggested);
  const confirm = (people: PersonInFilm[]) => ({
    names: Object.fromEntries(people.map(({ number, suggested }) => [number, suggested ?? ""])),
  });
  return (
    <section class="panel stack" aria-label={tr("Dancers")}>
      {edit && guessed.length > 0 && (
        <div class="row spread note">
          <p>
            {tr("By their clothes and places in earlier films, these may be: {names}", {
              names: guessed.map(({ number, suggested }) => `${number} ${suggested}`).join(", "),
            })}
          </p>
          <Action class="primary" onAct={() => edit(confirm(guessed))}>
            {tr("All are right")}
          </Action>
        </div>
      )}
      <datalist id="known-dancers">
        {known.value?.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      <ul class="members">
        {group.people.map((person) => (
          <li key={person.number} aria-label={calledOf(person)} data-dismissed={person.dismissed}>
            <b>{person.number}</b>
            <div class="row">
              {edit && (
                <Entry
                  bare
                  label={tr("Name of dancer {number}", { number: person.number })}
                  value={person.name ?? ""}
                  placeholder={tr("Name")}
                  list="known-dancers"
                  set={(name) => edit({ names: { [person.number]: name } })}
                />
              )}
              {edit && person.suggested && (
                <Action onAct={() => edit(confirm([person]))}>{tr("It is {name}", { name: person.suggested })}</Action>
              )}
            </div>
            <Result group={group} person={person} playhead={playhead} />
            <div class="row end">
              {person.take && (
                <a class="button" href={link("takes", person.take)}>
                  {tr("Review")}
                </a>
              )}
              {edit && <Dismiss person={person} edit={edit} />}
            </div>
          </li>
        ))}
      </ul>
    </section>
  );
}

function Result({ group, person, playhead }: { group: GroupDetail; person: PersonInFilm; playhead: Playhead }) {
  const placing = group.findings.dancers.find(({ number }) => number === person.number);
  if (!placing) return <p class="quiet">{tr("Not in the group, and not judged.")}</p>;
  const { score, rank, lag, seen, tips } = placing;
  return (
    <div class="stack">
      <p class="row">
        {score === null || rank === null ? (
          <span class="quiet">
            {tr("No rank: too hidden or unclear, and followed for {share}% of the film", {
              share: Math.round(100 * seen),
            })}
          </span>
        ) : (
          <b>{tr("Score {score} · rank {rank}", { score: Math.round(score), rank })}</b>
        )}
        {lag !== null && <span>{lagWords(lag)}</span>}
      </p>
      {tips.map(({ saying, start, end }, n) => (
        <p key={n} class="tip">
          <Loop span={[start, end]} playhead={playhead}>
            {tr("Show")}
          </Loop>
          {worded(saying)}
        </p>
      ))}
    </div>
  );
}
