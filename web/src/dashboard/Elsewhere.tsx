import { useEffect, useRef } from "preact/hooks";
import { send } from "../api";
import { tr } from "../catalogue";
import type { Found } from "../messages";
import { useLoaded } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { Matches } from "./Matches";

/** Where a `stretch` of a take, such as "4.5,7.5", occurs in the dances and in other takes. */
export function Elsewhere({ take, stretch }: { take: string; stretch: string }) {
  const search = { take, stretch: stretch.split(",").map(Number), in_takes: true };
  const { value: found, error } = useLoaded(() => send<Found[]>("POST", "search", search), stretch);
  const panel = useRef<HTMLElement>(null);
  useEffect(() => void panel.current?.scrollIntoView({ block: "nearest" }), [found, error]);
  return (
    <section ref={panel} class="panel stack">
      <h2>{tr("Where this move occurs")}</h2>
      {found ? <Matches found={found} /> : error ? <Problem>{error}</Problem> : <p class="quiet">{tr("Looking…")}</p>}
    </section>
  );
}
