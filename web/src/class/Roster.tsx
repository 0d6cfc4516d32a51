import { useState } from "preact/hooks";
import { send } from "../api";
import { tr } from "../catalogue";
import type { Class, HandedIn, NewRole, Pupil } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Action, Problem } from "../ui/parts";
import { link } from "../ui/route";
import { dateTime } from "../words";
import { Door, PupilsLink } from "./PupilsLink";

/** Who is in the class, their links, what each has handed in, and what is still to mark. */
export function Roster({ shown: { pupils, teachers }, reload }: { shown: Class; reload(): void }) {
  const [typed, setTyped] = useState("");
  const [linking, setLinking] = useState<string | null>(null);
  const [error, attempt] = useAttempt();
  const give = (dancer: string, role: NewRole["role"]) =>
    attempt(() => send("PUT", "roles", { dancer, role } satisfies NewRole).then(reload));
  const add = (event: Event) => {
    event.preventDefault();
    setLinking(typed.trim());
    setTyped("");
  };
  const counts = {
    handed: pupils.filter(({ latest }) => latest).length,
    pupils: pupils.length,
    unmarked: pupils.reduce((sum, { to_mark }) => sum + to_mark.length, 0),
  };
  return (
    <section class="panel stack" aria-label={tr("Roster")}>
      <h2>
        {pupils.length ? tr("Handed in: {handed} of {pupils} · To mark: {unmarked}", counts) : tr("No pupils yet")}
      </h2>
      <ul class="roster">
        {pupils.map((pupil) => (
          <li key={pupil.name} aria-label={pupil.name}>
            <b>{pupil.name}</b>
            <Work pupil={pupil} />
            <span class="row end">
              {!pupil.linked && (
                <Action class="plain" onAct={() => give(pupil.name, pupil.latest ? "teacher" : null)}>
                  {pupil.latest ? tr("That is me") : tr("Remove")}
                </Action>
              )}
              <button type="button" onClick={() => setLinking(pupil.name)}>
                {pupil.linked ? tr("Link") : tr("Give a link")}
              </button>
            </span>
          </li>
        ))}
      </ul>
      {teachers.map((name) => (
        <p key={name} class="quiet">
          {tr('The takes of "{name}" are left out, as your own.', { name })}{" "}
          <Action class="plain" onAct={() => give(name, "pupil")}>
            {tr("That is a pupil")}
          </Action>
        </p>
      ))}
      <Problem>{error}</Problem>
      <div class="row spread">
        <form class="row" onSubmit={add}>
          <label class="field">
            <span>{tr("A pupil's name")}</span>
            <input type="text" maxLength={120} value={typed} onInput={(event) => setTyped(event.currentTarget.value)} />
          </label>
          <button type="submit" disabled={!typed.trim()}>
            {tr("Add the pupil")}
          </button>
        </form>
        <Door />
      </div>
      {linking && (
        <PupilsLink
          dancer={linking}
          onClose={() => {
            setLinking(null);
            reload();
          }}
        />
      )}
    </section>
  );
}

function Work({ pupil: { latest, to_mark } }: { pupil: Pupil }) {
  if (!latest) return <span class="quiet">{tr("Nothing handed in")}</span>;
  const called = ({ at, filmed }: HandedIn) => `${filmed ? tr("Film") : tr("Take")}, ${dateTime(at)}`;
  return (
    <span class="stack">
      {to_mark.map((work) => (
        <a key={work.take} href={link("takes", work.take)}>
          {called(work)} <mark>{tr("To mark")}</mark>
        </a>
      ))}
      {!to_mark.some(({ take }) => take === latest.take) && (
        <a href={link("takes", latest.take)}>
          {called(latest)} {latest.marked && `✓ ${tr("Marked")}`}
        </a>
      )}
    </span>
  );
}
