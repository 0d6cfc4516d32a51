import { useRef, useState } from "preact/hooks";
import { get, remove, send } from "../api";
import { tr } from "../catalogue";
import { deleteFilmsOfDeletedTakes } from "../films/films";
import { groupsWith, useGroups } from "../groups/films";
import { isEmpty } from "../marking/useMarking";
import type { NewDancer, TakeSummary } from "../messages";
import { choose, settings } from "../settings";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Confirm, Empty, Pending, Problem, Select } from "../ui/parts";
import { amend, link } from "../ui/route";
import { visit } from "../visit";
import { clockTime, dateTime, leftOut, notSeenIn } from "../words";
import { AskDancers, useDancers } from "./AskDancers";
import { SendTakes } from "./SendTakes";

const PAGE = 50;

/** Oldest first: all, or only those of a `dancer` and a `dance`, or the `latest` few. */
export function useTakes(only: Record<string, string> = {}) {
  const path = `takes?${new URLSearchParams(only)}`;
  return useLoaded(() => get<TakeSummary[]>(path), path);
}

export function NoTakes() {
  return (
    <Empty title={tr("No takes yet")}>
      <p>{tr("Every time you dance, the take is kept here for you to look at again.")}</p>
      <a class="button primary" href={link("library")}>
        {tr("Choose a dance")}
      </a>
    </Empty>
  );
}

/** Every recorded take, newest first. */
export function Takes({ query }: { query: URLSearchParams }) {
  const shown = Math.max(Math.round(Number(query.get("shown"))) || 0, PAGE);
  const dancers = useDancers();
  const dancer = query.get("dancer") ?? "";
  const chosen = dancers.value && !dancers.value.includes(dancer) ? "" : dancer;
  const [moving, setMoving] = useState<TakeSummary | "all" | null>(null);
  const [sending, setSending] = useState(false);
  const loaded = useTakes({ latest: `${shown + 1}`, ...(chosen && { dancer: chosen }) });
  const [doomed, setDoomed] = useState<{ title: string; path: string; groups?: string[] } | null>(null);
  const films = useGroups();
  const [error, attempt] = useAttempt();
  // The last list stays until a longer one has come, so that the page keeps its place.
  const kept = useRef(loaded.value);
  kept.current = loaded.value ?? kept.current;
  const takes = kept.current;
  if (!takes) return <Pending error={loaded.error} />;

  const listed = takes.toReversed();
  const reload = () => {
    loaded.reload();
    dancers.reload();
    films.reload();
    return deleteFilmsOfDeletedTakes();
  };
  const rename = async ([name]: string[]) => {
    const renamed = await send<NewDancer>("PATCH", `takes?dancer=${encodeURIComponent(chosen)}`, { dancer: name });
    if (settings.dancer === chosen) choose(renamed);
    amend({ dancer: renamed.dancer });
    await reload();
  };
  return (
    <section class="page">
      <header class="row spread">
        <h1>{tr("Takes")}</h1>
        {!visit.pupil && (
          <div class="row">
            <Select<string>
              label={tr("Dancer")}
              value={chosen}
              options={[["", tr("Everyone")], ...(dancers.value ?? []).map((name) => [name, name] as const)]}
              set={(name) => amend({ dancer: name, shown: "" })}
            />
            {Boolean(dancers.value?.length) && (
              <button type="button" onClick={() => setSending(true)}>
                {tr("Send to my teacher")}
              </button>
            )}
            {sending && (
              <SendTakes dancers={chosen ? [chosen] : (dancers.value ?? [])} onClose={() => setSending(false)} />
            )}
            {chosen && (
              <button type="button" onClick={() => setMoving("all")}>
                {tr("Rename")}
              </button>
            )}
            {chosen && (
              <button
                type="button"
                class="danger"
                onClick={() =>
                  setDoomed({
                    title: tr("Delete {chosen}, with all their takes and lessons?", { chosen }),
                    path: `takes?dancer=${encodeURIComponent(chosen)}`,
                    groups: groupsWith(chosen, films.value ?? []),
                  })
                }
              >
                {tr("Delete this dancer")}
              </button>
            )}
          </div>
        )}
      </header>
      <Problem>{error}</Problem>
      {listed.map(
        ({ id, problem }) =>
          problem && (
            <div key={id} class="row spread">
              <Problem>{problem}</Problem>
              <button type="button" onClick={() => setDoomed({ title: tr("Delete this take?"), path: `takes/${id}` })}>
                {tr("Delete")}
              </button>
            </div>
          ),
      )}
      {takes.length === 0 ? (
        <NoTakes />
      ) : (
        <div class="scroll">
          <table class="takes">
            <thead>
              <tr>
                {[tr("When"), tr("Dancer"), tr("Dance"), tr("Length"), tr("Score"), tr("Danced"), tr("Faults")].map(
                  (name) => (
                    <th key={name}>{name}</th>
                  ),
                )}
                <th>
                  <span class="unseen">{tr("Actions")}</span>
                </th>
              </tr>
            </thead>
            <tbody>
              {listed
                .filter((take) => !take.problem)
                .slice(0, shown)
                .map((take) => (
                  <tr key={take.id}>
                    <td>{dateTime(take.started)}</td>
                    <td>
                      {take.dancer} {take.settings.simulated && <mark>{tr("Simulated")}</mark>}
                    </td>
                    <td>
                      {take.reference_name} {take.settings.lesson && <mark>{tr("Lesson")}</mark>}{" "}
                      {!take.markings.every(isEmpty) && <mark>{tr("Marked")}</mark>}
                    </td>
                    <td data-label="Length">{clockTime(take.seconds)}</td>
                    <td data-label="Score">
                      <b>{take.report?.judged ? Math.round(take.report.score) : "–"}</b>{" "}
                      <small>
                        {[leftOut(take.settings), take.report && notSeenIn(take.report)].filter(Boolean).join(", ")}
                      </small>
                    </td>
                    <td data-label="Danced">{take.report ? `${Math.round(100 * take.report.coverage)}%` : "–"}</td>
                    <td data-label="Faults">{take.report?.faults.length ?? "–"}</td>
                    <td>
                      <div class="row end">
                        <a class="button" href={link("takes", take.id)}>
                          {tr("Review")}
                        </a>
                        {!visit.pupil && (
                          <button type="button" onClick={() => setMoving(take)}>
                            {tr("Move")}
                          </button>
                        )}
                        <button
                          type="button"
                          onClick={() => setDoomed({ title: tr("Delete this take?"), path: `takes/${take.id}` })}
                        >
                          {tr("Delete")}
                        </button>
                      </div>
                    </td>
                  </tr>
                ))}
            </tbody>
          </table>
        </div>
      )}
      {listed.length > shown && (
        <button type="button" onClick={() => amend({ shown: shown + PAGE })}>
          {tr("Show more")}
        </button>
      )}
      {moving === "all" && (
        <AskDancers
          title={tr("Rename {chosen}", { chosen })}
          action={tr("Rename them")}
          questions={[{ label: tr("New name"), name: chosen }]}
          note={tr("Their takes and lessons go with them. With another dancer's name, the two become one.")}
          onNames={rename}
          onClose={() => setMoving(null)}
        />
      )}
      {moving && moving !== "all" && (
        <AskDancers
          title={tr("Whose take is this?")}
          action={tr("Move the take")}
          questions={[{ label: tr("The dancer"), name: moving.dancer }]}
          onNames={([name]) => send("PATCH", `takes/${moving.id}`, { dancer: name }).then(reload)}
          onClose={() => setMoving(null)}
        />
      )}
      {doomed && (
        <Confirm
          title={doomed.title}
          action={tr("Delete for good")}
          onClose={() => setDoomed(null)}
          onConfirm={() => attempt(() => remove(doomed.path).finally(reload))}
        >
          {tr("This cannot be undone. Any film of it goes too, in this browser and on the server.")}{" "}
          {doomed.groups?.length
            ? tr(
                "Their results in {groups} go too, but the group's film still shows them. Delete that on the Groups page.",
                {
                  groups: doomed.groups.join(", "),
                },
              )
            : null}
        </Confirm>
      )}
    </section>
  );
}
