import { get, referencePath } from "../api";
import type { ReferenceDetail, ReferenceSummary } from "../messages";
import { useLoaded } from "../ui/hooks";

let queue: Promise<unknown> = Promise.resolve();

/** A listed dance's details. They are asked for one at a time, so that a long list does not hold up a rehearsal. */
export function useDetail({ id, duration, problem }: ReferenceSummary): ReferenceDetail | undefined {
  const load = async () => {
    const listed = () => !problem && /^#\/library\/?$/.test(location.hash);
    const detail = queue.then(() => (listed() ? get<ReferenceDetail>(referencePath(id)) : undefined));
    queue = detail.catch(() => {});
    return detail;
  };
  return useLoaded(load, `${id} ${duration}`).value;
}
