import { useRef, useState } from "preact/hooks";
import { send } from "../api";
import type { Marking, TakeSummary } from "../messages";
import { visit } from "../visit";

const UNMARKED: Marking = { id: "", revision: 0, own: true, comments: [], struck: [], closing: "" };

export const isEmpty = ({ comments, struck, closing }: Marking): boolean =>
  comments.length + struck.length + closing.length === 0;

export interface Markings {
  /** The one that this page may change; null for a pupil. */
  own: Marking | null;
  /** Those that can only be read. */
  given: Marking[];
  /** Rejects if it could not be kept. */
  change(changed: (marking: Marking) => Partial<Marking>): Promise<void>;
}

/** What teachers have said of a take. Changes are kept one after another, each on top of the last. */
export function useMarking(take: TakeSummary): Markings {
  const [own, setOwn] = useState(take.markings.find((marking) => marking.own) ?? UNMARKED);
  const kept = useRef(Promise.resolve(own));
  const change: Markings["change"] = async (changed) => {
    const before = kept.current;
    const after = before.then((now) => send<Marking>("PUT", `takes/${take.id}/marking`, { ...now, ...changed(now) }));
    kept.current = after.catch(() => before);
    setOwn(await after);
  };
  const given = take.markings.filter((marking) => (visit.pupil || !marking.own) && !isEmpty(marking));
  return { own: visit.pupil ? null : own, given, change };
}
