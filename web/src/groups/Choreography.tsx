import { useState } from "preact/hooks";
import { tr, worded } from "../catalogue";
import type { Choreographed, GroupDetail, Marked } from "../messages";
import { useObserved } from "../ui/hooks";
import { Action } from "../ui/parts";
import { clockTime } from "../words";
import type { Edit } from "./Members";
import { Loop, stretchWords } from "./Moments";
import type { Playhead } from "./playhead";

/** Seconds. */
const SHORTEST = 0.3;

/** The stretches that are not meant to be in unison: those that were found, and those that the leader marks. */
export function Choreography({ group, playhead, edit }: { group: GroupDetail; playhead: Playhead; edit: Edit }) {
  const { marked, findings } = group;
  const mark = (change: Partial<Marked>) => edit({ marked: { ...marked, ...change } });
  const judge = ({ start, end, kind }: Choreographed) =>
    kind === "marked"
      ? mark({ not_in_unison: marked.not_in_unison.filter((span) => span[0] !== start || span[1] !== end) })
      : mark({ in_unison: [...marked.in_unison, [start, end]] });
  return (
    <section class="panel stack" aria-label={tr("Not in unison")}>
      <h2>{tr("Not in unison")}</h2>
      <p class="quiet">{tr("A canon or a solo is not judged. Halves in mirror image are, each on its own side.")}</p>
      {findings.choreographed.map((stretch) => (
        <div key={`${stretch.kind} ${stretch.start}`} class="row">
          <Loop span={[stretch.start, stretch.end]} playhead={playhead}>
            {worded({ key: `group.${stretch.kind}` })} · {stretchWords([stretch.start, stretch.end])}
          </Loop>
          <Action onAct={() => judge(stretch)}>{tr("It should be in unison")}</Action>
        </div>
      ))}
      <div class="row">
        <NewStretch playhead={playhead} add={(span) => mark({ not_in_unison: [...marked.not_in_unison, span] })} />
        {marked.in_unison.length > 0 && (
          <Action onAct={() => mark({ in_unison: [] })}>{tr("Bring back those that were found")}</Action>
        )}
      </div>
    </section>
  );
}

function NewStretch({ playhead, add }: { playhead: Playhead; add(span: [number, number]): Promise<void> }) {
  useObserved(playhead);
  const [from, setFrom] = useState<number | null>(null);
  const now = Math.round(10 * playhead.time) / 10;
  if (from === null)
    return (
      <button type="button" onClick={() => setFrom(now)}>
        {tr("Mark a stretch from {time}", { time: clockTime(now, true) })}
      </button>
    );
  const span: [number, number] = [Math.min(from, now), Math.max(from, now)];
  return (
    <>
      <Action class="primary" disabled={span[1] - span[0] < SHORTEST} onAct={() => add(span).then(() => setFrom(null))}>
        {tr("Mark {stretch}", { stretch: stretchWords(span) })}
      </Action>
      <button type="button" onClick={() => setFrom(null)}>
        {tr("Cancel")}
      </button>
    </>
  );
}
