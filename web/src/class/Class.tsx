import { useEffect } from "preact/hooks";
import { get, referencePath, send } from "../api";
import { tr } from "../catalogue";
import { useDrop } from "../library/useDrop";
import { useIntake } from "../library/useIntake";
import type { Class } from "../messages";
import { settings } from "../settings";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Pending, Problem, Toggle } from "../ui/parts";
import { JobCard } from "../videos/JobCard";
import { useJobs } from "../videos/jobs";
import { Roster } from "./Roster";
import { CommonFaults, Scores } from "./Scores";

/** Milliseconds between looks for what has been handed in. */
const EVERY = 10_000;

/** A teacher's page for one dance: who is in the class, what they have handed in, and how they did. */
export function ClassPage({ id }: { id: string }) {
  const path = referencePath(id);
  const query = new URLSearchParams({ viewer: settings.dancer });
  const { value: shown, error, reload } = useLoaded(() => get<Class>(`${path}/class?${query}`), path, EVERY);
  const jobs = useJobs();
  const intake = useIntake(() => {
    reload();
    jobs.reload();
  });
  const { over, dropping, chosen } = useDrop((files) =>
    intake.judge(
      files,
      id,
      shown?.pupils.map(({ name }) => name),
    ),
  );
  const [refusal, attempt] = useAttempt();
  const films = jobs.value?.filter(({ asked }) => asked.kind === "take" && asked.target === shown?.dance) ?? [];
  const coming = films.filter(({ stage }) => stage !== "done");
  useEffect(() => void (films.length && reload()), [coming.length]);
  if (!shown) return <Pending error={error} />;

  return (
    <section class="page" {...dropping}>
      <header class="row spread">
        <h1>{tr("The class in {name}", { name: shown.name })}</h1>
        <a class="button" href={`/api/${path}/class.csv?${query}`} download={`${shown.name}.csv`}>
          {tr("Export as CSV")}
        </a>
      </header>
      <Toggle
        label={tr("Set this dance")}
        hint={tr("Pupils then see it by their links, as it is trimmed and without where it was filmed.")}
        on={shown.is_set}
        set={(on) => attempt(() => send("PUT", `${path}/set`, { on }).finally(reload))}
      />
      <Problem>{error ?? refusal}</Problem>
      <Roster shown={shown} reload={reload} />
      <div class="drop slim" data-over={over}>
        <p class="quiet">
          {tr("Drop pupils' films here, or the files that they have sent. Several can come at once.")}
        </p>
        <label class="button">
          {tr("Choose files")}
          <input class="unseen" type="file" multiple onChange={chosen} />
        </label>
      </div>
      {intake.view}
      {coming.length > 0 && (
        <ul class="cards">
          {coming.map((job) => (
            <JobCard key={job.id} job={job} reload={jobs.reload} />
          ))}
        </ul>
      )}
      <CommonFaults shown={shown} />
      <Scores shown={shown} />
    </section>
  );
}
