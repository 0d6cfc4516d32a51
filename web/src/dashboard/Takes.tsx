import { useState } from "preact/hooks";
import { get, remove } from "../api";
import { deleteFilms } from "../films/films";
import type { TakeSummary } from "../messages";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Confirm, Empty, Pending, Problem, Select } from "../ui/parts";
import { link } from "../ui/route";
import { clockTime, dateTime } from "../words";

const PAGE = 50;

export const useTakes = () => useLoaded(() => get<TakeSummary[]>("takes"), "takes");

export const dancersOf = (takes: TakeSummary[]): string[] => [
  ...new Set(takes.map((take) => take.dancer).filter(Boolean)),
];

export function NoTakes() {
  return (
    <Empty title="No takes yet">
      <p>Every time you dance, the take is kept here for you to look at again.</p>
      <a class="button primary" href={link("library")}>
        Choose a dance
      </a>
    </Empty>
  );
}

/** Every recorded take, newest first. */
export function Takes() {
  const { value: takes, error: unloaded, reload } = useTakes();
  const [dancer, setDancer] = useState("");
  const [shown, setShown] = useState(PAGE);
  const [doomed, setDoomed] = useState<{ title: string; path: string; ids: string[] } | null>(null);
  const [error, attempt] = useAttempt();
  if (!takes) return <Pending error={unloaded} />;

  const chosen = dancersOf(takes).includes(dancer) ? dancer : "";
  const listed = takes.filter((take) => !chosen || take.dancer === chosen).reverse();
  return (
    <section class="page">
      <header class="row spread">
        <h1>Takes</h1>
        <div class="row">
          <Select<string>
            label="Dancer"
            value={chosen}
            options={[["", "Everyone"], ...dancersOf(takes).map((name) => [name, name] as const)]}
            set={setDancer}
          />
          {chosen && (
            <button
              type="button"
              class="danger"
              onClick={() =>
                setDoomed({
                  title: `Delete all ${listed.length} takes of ${chosen}?`,
                  path: `takes?dancer=${encodeURIComponent(chosen)}`,
                  ids: listed.map(({ id }) => id),
                })
              }
            >
              Delete all their takes
            </button>
          )}
        </div>
      </header>
      <Problem>{error}</Problem>
      {listed.map(
        ({ id, problem }) =>
          problem && (
            <div key={id} class="row spread">
              <Problem>{problem}</Problem>
              <button
                type="button"
                onClick={() => setDoomed({ title: "Delete this take?", path: `takes/${id}`, ids: [id] })}
              >
                Delete
              </button>
            </div>
          ),
      )}
      {takes.length === 0 ? (
        <NoTakes />
      ) : (
        <div class="scroll">
          <table>
            <thead>
              <tr>
                {["When", "Dancer", "Dance", "Length", "Score", "Danced", "Faults"].map((name) => (
                  <th key={name}>{name}</th>
                ))}
                <th>
                  <span class="unseen">Actions</span>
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
                      {take.dancer} {take.settings.simulated && <mark>Simulated</mark>}
                    </td>
                    <td>{take.reference_name}</td>
                    <td>{clockTime(take.seconds)}</td>
                    <td>
                      <b>{take.report ? Math.round(take.report.score) : "–"}</b>
                    </td>
                    <td>{take.report ? `${Math.round(100 * take.report.coverage)}%` : "–"}</td>
                    <td>{take.report?.faults.length ?? "–"}</td>
                    <td>
                      <div class="row end">
                        <a class="button" href={link("takes", take.id)}>
                          Review
                        </a>
                        <button
                          type="button"
                          onClick={() =>
                            setDoomed({ title: "Delete this take?", path: `takes/${take.id}`, ids: [take.id] })
                          }
                        >
                          Delete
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
        <button type="button" onClick={() => setShown(shown + PAGE)}>
          Show more
        </button>
      )}
      {doomed && (
        <Confirm
          title={doomed.title}
          action="Delete for good"
          onClose={() => setDoomed(null)}
          onConfirm={() =>
            attempt(() =>
              remove(doomed.path)
                .then(() => deleteFilms(doomed.ids).catch(() => {}))
                .then(reload),
            )
          }
        >
          This cannot be undone. Any film in this browser goes too; and with all of a dancer's takes, what they have
          learned.
        </Confirm>
      )}
    </section>
  );
}
