/** What the teacher says about the phrase at the playhead: a note, marks on limbs, and the words for its counts. */

import { tr, worded } from "../catalogue";
import { type Count, LIMBS, type Limb, type Notes, type Phrase, type PhraseNote } from "../messages";
import { Entry, Select } from "../ui/parts";
import { clockTime, phraseName, sentence, spoken } from "../words";
import type { Editing } from "./editing";

type Mark = "" | "free" | "important";

const MARKS: Array<[Mark, string]> = [
  ["", tr("As usual")],
  ["important", tr("Important")],
  ["free", tr("Free")],
];
/** Seconds by which a count may be before the start of its phrase. */
const EDGE = 0.1;

/** A note stays on its stretch when borders move, and belongs to the phrase that has the middle of that. */
const isOf = (phrase: Phrase, { start, end }: PhraseNote): boolean =>
  phrase.start <= (start + end) / 2 && (start + end) / 2 < phrase.end;

function noteOf({ phrases }: Notes, phrase: Phrase): PhraseNote {
  const own = phrases.filter((note) => isOf(phrase, note));
  const limbs = (mark: "free" | "important") => [...new Set(own.flatMap((note) => note[mark]))];
  const text = own
    .map((note) => note.text)
    .join(" ")
    .trim();
  return { start: phrase.start, end: phrase.end, text, free: limbs("free"), important: limbs("important") };
}

export const countsIn = (counts: Count[], { start, end }: Phrase): Count[] =>
  counts.filter(({ time }) => start - EDGE <= time && time < end - EDGE);

export function Teaching({ editing, position, seek }: { editing: Editing; position: number; seek(at: number): void }) {
  const { teacher } = editing;
  const { phrases, counts, notes } = teacher.detail;
  // A pose may arrive just before its phrase starts, and showing it should not turn the page.
  const at = counts.find(({ pose }) => Math.abs(pose - position) < 1e-3)?.time;
  const phrase = phrases[teacher.phraseAt(at === undefined ? position : at + EDGE)];
  const note = noteOf(notes, phrase);

  const setNote = (change: (note: PhraseNote) => Partial<PhraseNote>) => {
    const now = editing.teacher.detail.notes;
    const changed = { ...noteOf(now, phrase), ...change(noteOf(now, phrase)) };
    const empty = !changed.text && changed.free.length + changed.important.length === 0;
    const others = now.phrases.filter((one) => !isOf(phrase, one));
    editing.edit({ notes: { ...now, phrases: empty ? others : [...others, changed] } });
  };
  const setMark = (limb: Limb, mark: Mark) => {
    const marked = (limbs: Limb[], wanted: boolean) => [
      ...limbs.filter((one) => one !== limb),
      ...(wanted ? [limb] : []),
    ];
    setNote(({ free, important }) => ({
      free: marked(free, mark === "free"),
      important: marked(important, mark === "important"),
    }));
  };
  /** Null gives a count back the words that coach found. */
  const setWords = (count: Count, text: string | null) => {
    const now = editing.teacher.detail.notes;
    const isElsewhere = (time: number) =>
      counts.some((other) => Math.abs(other.time - time) < Math.abs(count.time - time)) ||
      time < -EDGE ||
      time > teacher.detail.duration + EDGE;
    const others = now.words.filter(({ time }) => isElsewhere(time));
    editing.edit({ notes: { ...now, words: text === null ? others : [...others, { time: count.time, text }] } });
  };

  return (
    <section class="panel stack" aria-label={tr("Teaching")}>
      <h2>{tr("Teaching {name}", { name: phraseName(phrase.name) })}</h2>
      <Entry
        label={tr("A note for the learner")}
        value={note.text}
        set={(text) => setNote(() => ({ text: text.trim() }))}
      />
      <div class="row">
        {LIMBS.map((limb) => (
          <Select
            key={limb}
            label={sentence(spoken(limb))}
            value={note.free.includes(limb) ? "free" : note.important.includes(limb) ? "important" : ""}
            options={MARKS}
            set={(mark) => setMark(limb, mark)}
          />
        ))}
      </div>
      <p class="quiet">
        {tr(
          "A free limb is not judged here, and an important one is judged more exactly. Write the teacher's own left and right: they are swapped for a learner who dances the mirror image.",
        )}
      </p>
      <ol class="count-words">
        {countsIn(counts, phrase).map((count) => {
          const name = String(count.number ?? clockTime(count.time, true));
          return (
            <li key={count.time}>
              <button type="button" aria-label={tr("Show {name}", { name })} onClick={() => seek(count.pose)}>
                {name}
              </button>
              <Entry
                bare
                label={tr("Words for {name}", { name })}
                value={worded(count.saying)}
                set={(text) => setWords(count, text.trim())}
              />
              {count.typed && (
                <button type="button" class="plain" onClick={() => setWords(count, null)}>
                  {tr("Reset")}
                </button>
              )}
            </li>
          );
        })}
      </ol>
    </section>
  );
}
