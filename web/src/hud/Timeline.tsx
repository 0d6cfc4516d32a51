import type { ComponentChildren } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { tr } from "../catalogue";
import { beatsAt, countAt, metreOf, sureBeat, timeOf } from "../counts";
import type { ReferenceDetail } from "../messages";
import { useSize } from "../stage/useSize";
import { clockTime, phraseName } from "../words";

export type Range = readonly [number, number];

interface TimelineProps {
  detail: ReferenceDetail;
  position: number | null;
  /** Where the music is, if that differs from where the dancer is. */
  due?: number | null;
  range?: Range | null;
  /** Makes each phrase a button. `extend` is true for a click with Shift. */
  onPhrase?(index: number, extend: boolean): void;
  children?: ComponentChildren;
}

/** The style that puts an element over a stretch of a timeline. */
export const over = (start: number, end: number, duration: number) => ({
  left: `${(100 * start) / duration}%`,
  width: `${(100 * (end - start)) / duration}%`,
});

/** Pixels that a letter of a phrase's name takes, about. */
const LETTER = 6.8;

/** A name that would be cut short in so many `pixels` is given by its initial. */
const labelOf = (name: string, pixels: number): string => (name.length * LETTER < pixels ? name : [...name][0]);

/** The dance's phrases from left to right, with the dancer's place. Repeats share a name and a hue. */
export function Timeline({ detail, position, due, range, onPhrase, children }: TimelineProps) {
  const { phrases, duration } = detail;
  const beat = sureBeat(detail.beat);
  const track = useRef<HTMLDivElement>(null);
  const [width] = useSize(track);
  const current = position === null ? -1 : phrases.findLastIndex((phrase) => phrase.start <= position + 1e-3);
  const blocks = useMemo(() => {
    const names = [...new Set(phrases.map((phrase) => phrase.name))];
    return phrases.map(({ name, start, end }, index) => {
      const label = labelOf(name, (width * (end - start)) / duration);
      const shared = {
        class: "phrase",
        title: `${phraseName(name)}, ${clockTime(start)}`,
        "aria-current": index === current,
        "data-outside": Boolean(range && (end <= range[0] + 0.01 || start >= range[1] - 0.01)),
        style: { ...over(start, end, duration), "--hue": String((205 + 137.5 * names.indexOf(name)) % 360) },
      };
      return onPhrase ? (
        <button
          key={start}
          type="button"
          {...shared}
          aria-label={shared.title}
          onClick={(event) => onPhrase(index, event.shiftKey)}
        >
          <span>{label}</span>
        </button>
      ) : (
        <span key={start} {...shared}>
          <span>{label}</span>
        </span>
      );
    });
  }, [phrases, duration, current, range, onPhrase, width]);
  const eights = useMemo(() => {
    if (!beat) return null;
    const metre = metreOf(beat);
    const length = (60 * metre) / beat.bpm;
    const every = Math.ceil(duration / length / 24);
    const count = Math.max(Math.ceil(beatsAt(beat, duration) / metre / every), 0);
    const starts = Array.from({ length: Math.min(count, 2000) }, (_, n) => [
      n * every + 1,
      timeOf(beat, metre * n * every),
    ]);
    return starts
      .filter(([, at]) => at >= 0)
      .map(([number, at]) => (
        <span key={number} style={{ left: `${(100 * at) / duration}%` }}>
          {number}
        </span>
      ));
  }, [beat, duration]);
  const left = (at: number) => ({ left: `${(100 * Math.min(Math.max(at, 0), duration)) / duration}%` });
  const counted = beat && position !== null ? countAt(beat, position) : null;
  return (
    <section class="timeline" aria-label={tr("Phrases")}>
      <div class="place" data-position={position}>
        <b>{current < 0 ? "–" : phraseName(phrases[current].name)}</b>
        <span>
          {beat && counted && counted.eight > 0
            ? metreOf(beat) === 8
              ? tr("Eight {eight} · count {count}", counted)
              : tr("Bar {eight} · count {count}", counted)
            : `${clockTime(position ?? 0)} / ${clockTime(duration)}`}
        </span>
      </div>
      <div class="track" ref={track}>
        <div class="phrases">{blocks}</div>
        {eights && (
          <div class="eights" aria-hidden="true">
            {eights}
          </div>
        )}
        {range && <i class="range" style={over(range[0], range[1], duration)} />}
        {children}
        {due != null && <i class="due" title={tr("The music")} style={left(due)} />}
        {position !== null && <i class="playhead" style={left(position)} />}
      </div>
    </section>
  );
}
