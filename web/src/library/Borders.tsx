import { useState } from "preact/hooks";
import { tr } from "../catalogue";
import type { Phrase, ReferenceDetail } from "../messages";
import { Entry } from "../ui/parts";
import { clockTime, phraseName } from "../words";
import { merged, moved, renamed } from "./phrases";

interface Props {
  detail: ReferenceDetail;
  /** Saves what becomes of the phrases as they are at that moment, which may be newer than those that are drawn. */
  change(change: (phrases: Phrase[]) => Phrase[]): void;
  seek(position: number): void;
}

/** A handle on the timeline for each border, to drag or to move with the arrow keys. */
export function Handles({ detail: { phrases, duration }, change, seek }: Props) {
  const [held, setHeld] = useState<{ index: number; at: number } | null>(null);
  const drag = (index: number, event: PointerEvent) => {
    const track = (event.currentTarget as HTMLElement).parentElement?.getBoundingClientRect() as DOMRect;
    const at = moved(phrases, index, ((event.clientX - track.left) / track.width) * duration)[index].start;
    setHeld({ index, at });
    seek(at);
  };
  const nudge = (index: number, event: KeyboardEvent) => {
    const by = { ArrowLeft: -0.1, ArrowRight: 0.1 }[event.key];
    if (!by) return;
    event.stopPropagation();
    change((now) => moved(now, index, now[index].start + by));
  };
  const drop = () => {
    if (held) change((now) => moved(now, held.index, held.at));
    setHeld(null);
  };
  return phrases.map(({ name, start }, index) => {
    const at = held?.index === index ? held.at : start;
    return (
      index > 0 && (
        <div
          // A handle must keep its focus as it moves.
          key={index}
          class="handle"
          role="slider"
          tabIndex={0}
          aria-label={tr("Start of {name}", { name: phraseName(name) })}
          aria-valuenow={at}
          aria-valuemin={0}
          aria-valuemax={duration}
          aria-valuetext={clockTime(at, true)}
          style={{ left: `${(100 * at) / duration}%` }}
          onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
          onPointerMove={(event) => event.currentTarget.hasPointerCapture(event.pointerId) && drag(index, event)}
          onPointerUp={drop}
          onKeyDown={(event) => nudge(index, event)}
        />
      )
    );
  });
}

export function PhraseTable({ detail: { phrases }, change, seek }: Props) {
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            <th>{tr("Name")}</th>
            <th>{tr("Starts (s)")}</th>
            <th>
              <span class="unseen">{tr("Actions")}</span>
            </th>
          </tr>
        </thead>
        <tbody>
          {phrases.map(({ name, start }, index) => (
            // A row must keep its focus as it is edited.
            <tr key={index}>
              <td>
                <Entry
                  bare
                  label={tr("Name of phrase {index}", { index: index + 1 })}
                  value={name}
                  set={(text) => change((now) => renamed(now, index, text))}
                />
              </td>
              <td>
                {index ? (
                  <Entry
                    bare
                    label={tr("Start of phrase {index}", { index: index + 1 })}
                    step={0.1}
                    value={Math.round(start * 100) / 100}
                    set={(text) => change((now) => moved(now, index, Number.parseFloat(text)))}
                  />
                ) : (
                  "0"
                )}
              </td>
              <td>
                <div class="row end">
                  <button type="button" onClick={() => seek(start)}>
                    {tr("Show")}
                  </button>
                  <button
                    type="button"
                    disabled={index === phrases.length - 1}
                    onClick={() => change((now) => merged(now, index))}
                  >
                    {tr("Merge with next")}
                  </button>
                </div>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
