import { useEffect, useRef } from "preact/hooks";
import { get, referencePath } from "../api";
import type { Learned, ReferenceDetail, ReferenceSummary } from "../messages";
import { settings } from "../settings";
import { useLoaded } from "../ui/hooks";

let queue: Promise<unknown> = Promise.resolve();

/** A listed dance's details, and how much of it is learned. They are asked for one dance at a time, so that a long list
 * does not hold up a rehearsal. */
export function useDetail({ id, duration, problem }: ReferenceSummary) {
  const shown = useRef(true);
  useEffect(() => () => void Object.assign(shown, { current: false }), []);
  const ask = async () => {
    if (problem || !shown.current) return undefined;
    const detail = await get<ReferenceDetail>(referencePath(id));
    const dancer = encodeURIComponent(settings.bridge || settings.dancer);
    return { detail, ...(await get<Learned>(`${referencePath(id)}/lesson?dancer=${dancer}`)) };
  };
  const load = () => {
    const answer = queue.then(ask);
    queue = answer.catch(() => {});
    return answer;
  };
  return useLoaded(load, `${id} ${duration}`).value;
}
