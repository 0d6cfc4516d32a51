import { useEffect, useRef, useState } from "preact/hooks";
import { get } from "../api";
import { tr } from "../catalogue";
import { Library } from "../library/Library";
import type { DancerSummary } from "../messages";
import { useLoaded } from "../ui/hooks";
import { Empty } from "../ui/parts";
import { link } from "../ui/route";
import { Watch } from "./Watch";

const useLive = () => useLoaded(() => get<DancerSummary[]>("dancers"), "dancers", 700);

/** The first page is Dances. Left alone, as on a studio's wall, it goes over to watching once someone dances. */
export function Home() {
  const [touched, setTouched] = useState(false);
  const dancing = Boolean(useLive().value?.length);
  useEffect(() => {
    const touch = () => setTouched(true);
    const events = ["pointerdown", "keydown", "dragover", "change"];
    for (const event of events) window.addEventListener(event, touch, { capture: true });
    return () => {
      for (const event of events) window.removeEventListener(event, touch, { capture: true });
    };
  }, []);
  useEffect(() => void (dancing && !touched && location.replace(link("watch"))), [dancing, touched]);
  return <Library />;
}

/** Whoever is dancing, or last did. */
export function WatchAnyone() {
  const dancers = useLive();
  const watched = useRef("");
  const names = dancers.value?.map(({ take }) => take.dancer) ?? [];
  if (names.length && !names.includes(watched.current)) watched.current = names[0];
  if (watched.current) return <Watch key={watched.current} dancer={watched.current} />;
  return (
    <section class="page" data-state={dancers.error ? "disconnected" : "waiting"}>
      {dancers.error ? (
        <Empty title={tr("Disconnected")}>
          <p>{tr("Reconnecting to the server…")}</p>
        </Empty>
      ) : (
        <Empty title={tr("Waiting for a dancer")}>
          <p>{tr("Anyone who starts dancing from a suit, a bridge or a replay appears here.")}</p>
          <a class="button primary" href={link("library")}>
            {tr("Rehearse with your webcam")}
          </a>
        </Empty>
      )}
    </section>
  );
}
