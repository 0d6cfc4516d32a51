import { get } from "../api";
import { tr } from "../catalogue";
import { useTakes } from "../dashboard/Takes";
import { isEmpty } from "../marking/useMarking";
import type { ReferenceSummary, TakeSummary } from "../messages";
import { useLoaded } from "../ui/hooks";
import { Empty, Problem } from "../ui/parts";
import { link } from "../ui/route";
import { JobCard } from "../videos/JobCard";
import { useJobs } from "../videos/jobs";
import { dateTime } from "../words";
import { DanceCard } from "./DanceCard";
import { useIntake } from "./useIntake";

/** Of a pupil's latest takes, the few that were marked last are shown first. */
const LATEST_TAKES = 100;
const MOST_MARKED = 3;
/** Milliseconds between looks for a dance that has just been set. */
const EVERY = 10_000;

const markedAt = ({ markings }: TakeSummary): number => Math.max(...markings.map(({ revision }) => revision));

/** A pupil's first page: what their teacher has said, and the dances that she has set. */
export function SetDances() {
  const listed = useLoaded(() => get<ReferenceSummary[]>("references"), "references", EVERY);
  const dances = listed.value?.filter(({ problem }) => !problem);
  const jobs = useJobs();
  const intake = useIntake(jobs.reload);
  const takes = useTakes({ latest: `${LATEST_TAKES}` }).value ?? [];
  const marked = takes.filter(({ markings }) => !markings.every(isEmpty)).sort((a, b) => markedAt(b) - markedAt(a));
  return (
    <section class="page" aria-label={tr("Dances")}>
      {marked.slice(0, MOST_MARKED).map(({ id, reference_name, started, markings }) => (
        <a key={id} class="card marked" href={link("takes", id)}>
          <b>{tr("Your teacher has marked {name}", { name: reference_name })}</b>
          <span>{markings.find(({ closing }) => closing)?.closing}</span>
          <small class="quiet">{dateTime(started)}</small>
        </a>
      ))}
      <h1>{tr("Dances")}</h1>
      <Problem>{listed.error}</Problem>
      {intake.view}
      <ul class="cards">
        {jobs.value
          ?.filter(({ asked }) => asked.kind !== "mend_take")
          .map((job) => (
            <JobCard key={job.id} job={job} reload={jobs.reload} />
          ))}
        {dances?.map((dance) => (
          <DanceCard key={dance.dance} reference={dance} onFilms={(files) => intake.judge(files, dance.dance)} />
        ))}
      </ul>
      {dances?.length === 0 && (
        <Empty title={tr("No dance has been set yet")}>
          <p>{tr("It appears here once your teacher sets it.")}</p>
        </Empty>
      )}
      <p class="quiet">
        {tr("Your teacher can see your takes. The camera's picture stays on this device, unless you send a film.")}
      </p>
    </section>
  );
}
