import { get } from "../api";
import { tr } from "../catalogue";
import { STATE_LABELS } from "../hud/status";
import type { DancerSummary } from "../messages";
import { useLoaded } from "../ui/hooks";
import { Empty, Problem } from "../ui/parts";
import { link } from "../ui/route";
import { phraseName, remedyOf } from "../words";

/** Everyone who is dancing now, on any server of the studio. */
export function Dancers() {
  const { value: dancers, error } = useLoaded(() => get<DancerSummary[]>("dancers"), "dancers", 500);
  return (
    <section class="page">
      <header class="row spread">
        <h1>{tr("Live")}</h1>
        <a class="button" href={link("watch")}>
          {tr("Watch whoever dances")}
        </a>
      </header>
      <Problem>{error}</Problem>
      {dancers?.length === 0 && (
        <Empty title={tr("Nobody is dancing")}>
          <p>{tr("Dancers appear here as soon as their camera or bridge connects.")}</p>
        </Empty>
      )}
      <ul class="cards">
        {dancers?.map(({ take, feedback, reference_name, phrase_name, silent }) => (
          <li key={take.dancer}>
            <a
              class="card dancer"
              href={link("watch", take.dancer)}
              data-state={silent || error ? "silent" : feedback?.state}
            >
              <div class="row spread">
                <h2>
                  {take.dancer} {take.start.simulated && <mark>{tr("Simulated")}</mark>}
                </h2>
                <p class="score">
                  <b>{feedback?.score == null ? "–" : Math.round(feedback.score)}</b>
                </p>
              </div>
              <p class="quiet">
                {[reference_name ?? tr("No dance chosen"), phrase_name && phraseName(phrase_name)]
                  .filter(Boolean)
                  .join(" · ")}
              </p>
              <div class="row spread">
                <span class="state">
                  {silent || error ? tr("No signal") : STATE_LABELS[feedback?.state ?? "waiting"]}
                </span>
                <b class="fault">{!silent && feedback?.fault && remedyOf(feedback.fault, take.dancer)}</b>
              </div>
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
