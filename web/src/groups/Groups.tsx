import { useEffect, useState } from "preact/hooks";
import { get } from "../api";
import { tr } from "../catalogue";
import { useDrop } from "../library/useDrop";
import { useIntake } from "../library/useIntake";
import type { GroupSummary, NewJob, ReferenceSummary } from "../messages";
import { settings } from "../settings";
import { useLoaded } from "../ui/hooks";
import { Dialog, Problem, Select } from "../ui/parts";
import { link } from "../ui/route";
import { JobCard } from "../videos/JobCard";
import { useJobs } from "../videos/jobs";
import { STORED } from "../videos/SendVideo";
import { sentence } from "../words";
import { dayOf, useGroups } from "./films";
import { DeleteFilm } from "./GroupFilm";

/** The groups' films, newest first, and the way to add one. */
export function Groups() {
  const groups = useGroups();
  const jobs = useJobs();
  const intake = useIntake(jobs.reload);
  const [dropped, setDropped] = useState<File[]>([]);
  const { over, dropping, chosen } = useDrop((files) => setDropped(intake.receive(files)));
  const own = jobs.value?.filter(({ asked }) => asked.kind === "group") ?? [];
  const coming = own.filter(({ stage }) => stage !== "done");
  useEffect(() => void (own.length && groups.reload()), [coming.length]);
  const films = groups.value?.filter(({ id }) => !coming.some(({ result }) => result === id)).toReversed() ?? [];
  return (
    <section class="page" aria-label={tr("Groups")} {...dropping}>
      <h1>{tr("Groups")}</h1>
      <div class="drop" data-over={over}>
        <h2>{tr("Drop a film of your group here")}</h2>
        <p class="quiet">
          {tr("Everyone who is in view is followed, and you see who is off and where.")} {STORED}
        </p>
        <label class="button primary">
          {tr("Choose files")}
          <input class="unseen" type="file" multiple onChange={chosen} />
        </label>
      </div>
      <Problem>{groups.error ?? jobs.error}</Problem>
      {intake.view}
      <ul class="cards">
        {coming.map((job) => (
          <JobCard key={job.id} job={job} reload={jobs.reload} />
        ))}
        {films.map((film) => (
          <FilmCard
            key={film.id}
            film={film}
            notes={own.find(({ result }) => result === film.id)?.notes ?? []}
            reload={groups.reload}
          />
        ))}
      </ul>
      {dropped.length > 0 && groups.value && (
        <AskGroup films={films} onAsked={(job) => intake.send(dropped, () => job)} onClose={() => setDropped([])} />
      )}
    </section>
  );
}

function FilmCard({ film, notes, reload }: { film: GroupSummary; notes: string[]; reload(): void }) {
  const { id, name, filmed, dance, together, dancers, problem } = film;
  if (problem)
    return (
      <li class="card">
        <Problem>{sentence(problem)}</Problem>
        <DeleteFilm id={id} onDeleted={reload} />
      </li>
    );
  return (
    <li>
      <a class="card" href={link("groups", id)}>
        <h2>{name}</h2>
        <p class="quiet">
          {[dayOf(filmed), dance, tr("{count} dancers", { count: dancers })].filter(Boolean).join(" · ")}
        </p>
        {together !== null && <p>{tr("{score} of 100 together", { score: Math.round(together) })}</p>}
        {notes.map((note) => (
          <p key={note} class="quiet">
            {sentence(note)}
          </p>
        ))}
      </a>
    </li>
  );
}

/** Whose film it is, and what they are held against. It starts as the newest of the earlier `films` was. */
function AskGroup(props: { films: GroupSummary[]; onAsked(job: NewJob): void; onClose(): void }) {
  const [latest] = props.films;
  const dances = useLoaded(() => get<ReferenceSummary[]>("references"), "references").value ?? [];
  const [name, setName] = useState(latest?.name || tr("Our group"));
  const [dance, setDance] = useState(latest?.dance_id ?? "");
  const target = dances.some((one) => one.dance === dance) ? dance : "";
  const submit = (event: Event) => {
    event.preventDefault();
    props.onAsked({ kind: "group", name, target, level: settings.level });
    props.onClose();
  };
  return (
    <Dialog title={tr("Whose film is it?")} onClose={props.onClose}>
      <form class="stack" onSubmit={submit}>
        <label class="field">
          <span>{tr("Group")}</span>
          <input
            type="text"
            required
            maxLength={120}
            list="groups"
            value={name}
            onInput={(event) => setName(event.currentTarget.value)}
          />
        </label>
        <datalist id="groups">
          {[...new Set(props.films.map((film) => film.name))].map((one) => (
            <option key={one} value={one} />
          ))}
        </datalist>
        <Select<string>
          label={tr("Hold each dancer against")}
          value={target}
          options={[["", tr("The group's own middle")], ...dances.map((one) => [one.dance, one.name] as const)]}
          set={setDance}
        />
        <div class="row end">
          <button type="button" onClick={props.onClose}>
            {tr("Cancel")}
          </button>
          <button type="submit" class="primary">
            {tr("Judge everyone")}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
