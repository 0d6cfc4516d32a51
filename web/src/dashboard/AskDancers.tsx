/** Asking for a dancer's name. */

import { useState } from "preact/hooks";
import { get } from "../api";
import { tr } from "../catalogue";
import { useAttempt, useLatest, useLoaded } from "../ui/hooks";
import { Dialog, Entry, Problem } from "../ui/parts";
import { visit } from "../visit";

export const useDancers = () =>
  useLoaded(async () => (visit.pupil ? [visit.pupil] : get<string[]>("takes/dancers")), "dancers");

interface Props {
  title: string;
  action: string;
  /** A box for each, with the name that it starts with. */
  questions: Array<{ label: string; name: string }>;
  /** Names to suggest, beside those who have takes. */
  others?: string[];
  note?: string;
  onNames(names: string[]): unknown;
  onClose(): void;
}

/** It suggests the dancers who are known, and closes once the names have been taken. */
export function AskDancers({ title, action, questions, others = [], note, onNames, onClose }: Props) {
  const known = [...new Set([...others, ...(useDancers().value ?? [])])];
  const [names, setNames] = useState(questions.map(({ name }) => name));
  const latest = useLatest(names);
  const [error, attempt] = useAttempt();
  const rename = (index: number, name: string) => {
    latest.current = latest.current.with(index, name.trim()); // Enter submits before the next render
    setNames(latest.current);
  };
  const submit = (event: Event) => {
    event.preventDefault();
    attempt(async () => {
      if (!latest.current.every(Boolean)) throw new Error(tr("Every box needs a name."));
      await onNames(latest.current);
      onClose();
    });
  };
  return (
    <Dialog title={title} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        {questions.map(({ label }, n) => (
          <Entry key={n} label={label} value={names[n]} list="known-dancers" set={(name) => rename(n, name)} />
        ))}
        <datalist id="known-dancers">
          {known.map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        {note && <p class="quiet">{note}</p>}
        <Problem>{error}</Problem>
        <div class="row end">
          <button type="button" onClick={onClose}>
            {tr("Cancel")}
          </button>
          <button type="submit" class="primary">
            {action}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
