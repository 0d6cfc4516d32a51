import { useEffect, useMemo, useState } from "preact/hooks";
import { get, remove, send } from "../api";
import { tr } from "../catalogue";
import type { GroupDetail, GroupEdit, GroupSummary } from "../messages";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Confirm, Entry, Pending, Problem, Select } from "../ui/parts";
import { go, link } from "../ui/route";
import { ExportVideo } from "../videos/ExportVideo";
import { JobProgress } from "../videos/JobProgress";
import { isWorking, useJobs } from "../videos/jobs";
import { SPEEDS } from "../videos/Watcher";
import { clockTime } from "../words";
import { Choreography } from "./Choreography";
import { Floor } from "./Floor";
import { calledOf } from "./films";
import { MarkedFilm } from "./MarkedFilm";
import { Dismiss, type Edit, Members } from "./Members";
import { Moments } from "./Moments";
import { Playhead } from "./playhead";
import { Togetherness } from "./Togetherness";

/** Milliseconds between looks for further results, while the film is being followed. */
const EVERY = 2000;

/** One film of a group: who is off, where, and what to do about it. */
export function GroupFilm({ id }: { id: string }) {
  const path = `groups/${id}`;
  const [group, setGroup] = useState<GroupDetail>();
  const job = useJobs().value?.find((one) => one.result === id && isWorking(one));
  const { value, error } = useLoaded(() => get<GroupDetail>(path), path, job && EVERY);
  useEffect(() => value && setGroup(value), [value]);
  const playhead = useMemo(() => new Playhead(), []);
  const [chosen, choose] = useState<number | null>(null);
  const [speed, setSpeed] = useState(1);
  const [refusal, attempt] = useAttempt();
  if (!group) return <Pending error={error} />;

  const { summary, people } = group;
  const change = (asked: GroupEdit) => attempt(() => send<GroupDetail>("PATCH", path, asked).then(setGroup));
  const edit = summary.followed === null ? change : undefined;
  const person = people.find(({ number }) => number === chosen);
  return (
    <section class="page group">
      <Heading summary={summary} edit={edit} />
      <Problem>{error ?? refusal}</Problem>
      {summary.followed !== null && (
        <div class="note stack">
          {tr("These results are of the first {time} alone.", { time: clockTime(summary.followed) })}
          {job && <JobProgress job={job} />}
        </div>
      )}
      <div class="film-and-floor">
        <MarkedFilm group={group} playhead={playhead} chosen={chosen} choose={choose} />
        <div class="stack">
          <Floor people={people} playhead={playhead} />
          <div class="row">
            <Select
              label={tr("Speed")}
              value={speed}
              options={SPEEDS}
              set={(wanted) => {
                setSpeed(wanted);
                playhead.setSpeed(wanted);
              }}
            />
            {person && edit && (
              <div class="field">
                <span>{calledOf(person)}</span>
                <Dismiss person={person} edit={edit} />
              </div>
            )}
          </div>
        </div>
      </div>
      <Togetherness group={group} playhead={playhead} />
      <Moments group={group} playhead={playhead} />
      <Members group={group} playhead={playhead} edit={edit} />
      {edit && <Choreography group={group} playhead={playhead} edit={edit} />}
      <div class="row">
        {edit && (
          <ExportVideo
            key={JSON.stringify([summary, group.marked, people.map(({ name }) => name)])}
            job={{ kind: "group_export", target: id, name: summary.name }}
          />
        )}
        <DeleteFilm id={id} onDeleted={() => go(link("groups"))} />
      </div>
    </section>
  );
}

function Heading({ summary: { name, filmed, dance }, edit }: { summary: GroupSummary; edit?: Edit }) {
  const offset = 60 * new Date(filmed * 1000).getTimezoneOffset();
  const day = new Date((filmed - offset) * 1000).toISOString().slice(0, 10);
  const moveTo = (wanted: string) => filmed + (Date.parse(wanted) - Date.parse(day)) / 1000;
  return (
    <header class="row spread">
      <div>
        <h1>{name}</h1>
        <p class="quiet">
          {dance ? tr("Each is held against {dance}.", { dance }) : tr("Each is held against the group's middle.")}
        </p>
      </div>
      {edit && (
        <div class="row">
          <Entry label={tr("Group")} value={name} set={(wanted) => edit({ name: wanted })} />
          <label class="field">
            <span>{tr("Filmed on")}</span>
            <input
              type="date"
              defaultValue={day}
              onBlur={({ currentTarget: { value } }) => value && value !== day && edit({ filmed: moveTo(value) })}
            />
          </label>
        </div>
      )}
    </header>
  );
}

export function DeleteFilm({ id, onDeleted }: { id: string; onDeleted(): void }) {
  const [asking, setAsking] = useState(false);
  const [error, attempt] = useAttempt();
  return (
    <>
      <button type="button" class="danger" onClick={() => setAsking(true)}>
        {tr("Delete this film")}
      </button>
      <Problem>{error}</Problem>
      {asking && (
        <Confirm
          title={tr("Delete this film?")}
          action={tr("Delete for good")}
          onClose={() => setAsking(false)}
          onConfirm={() => attempt(() => remove(`groups/${id}`).then(onDeleted))}
        >
          {tr("This cannot be undone. Everyone's results in it go too, and any takes that were made of it.")}
        </Confirm>
      )}
    </>
  );
}
