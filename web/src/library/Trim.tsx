import { tr } from "../catalogue";
import type { Editing } from "./editing";
import { hasCards } from "./OwnDance";

/** Seconds. Nearer than this to an end of the dance, there is nothing to trim. */
const AT_THE_END = 0.05;

export function Trim({ editing, position }: { editing: Editing; position: number }) {
  const { detail } = editing.teacher;
  const { duration, trimmed, dancing } = detail;
  return (
    <section class="panel stack">
      <h2>{tr("Trim")}</h2>
      <div class="row">
        <button
          type="button"
          disabled={position < AT_THE_END}
          onClick={() => editing.edit({ trim: [position, duration] })}
        >
          {tr("Start here")}
        </button>
        <button
          type="button"
          disabled={position > duration - AT_THE_END}
          onClick={() => editing.edit({ trim: [0, position] })}
        >
          {tr("End here")}
        </button>
        {hasCards(detail) && (
          <button type="button" onClick={() => editing.edit({ trim: dancing })}>
            {tr("Trim to the dancing")}
          </button>
        )}
        {trimmed[0] + trimmed[1] > 0.01 && (
          <button type="button" onClick={() => editing.edit({ trim: null })}>
            {tr("Undo trimming")}
          </button>
        )}
      </div>
    </section>
  );
}
