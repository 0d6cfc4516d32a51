import { useEffect, useRef, useState } from "preact/hooks";
import { get, referencePath } from "../api";
import type { Learned, ReferenceSummary } from "../messages";
import { settings } from "../settings";
import { useLoaded } from "../ui/hooks";
import { visit } from "../visit";

/** How much of a listed dance is learned, and when its teacher is in view. They are asked for only once the `card` has
 * been scrolled to, so that a long list opens at once. */
export function useStanding(reference: ReferenceSummary) {
  const { id, problem } = reference;
  const card = useRef<HTMLLIElement>(null);
  const [seen, setSeen] = useState(false);
  useEffect(() => {
    const watcher = new IntersectionObserver((entries) => entries.some((one) => one.isIntersecting) && setSeen(true));
    if (card.current) watcher.observe(card.current);
    return () => watcher.disconnect();
  }, []);
  const load = async () => {
    if (problem || !seen) return undefined;
    const dancer = encodeURIComponent(settings.bridge || settings.dancer);
    const [dancing, learned] = await Promise.all([
      visit.pupil ? undefined : get<[number, number]>(`${referencePath(id)}/dancing`),
      get<Learned>(`${referencePath(id)}/lesson?dancer=${dancer}`),
    ]);
    return { dancing, ...learned };
  };
  return { card, seen, standing: useLoaded(load, seen && JSON.stringify(reference)).value };
}
