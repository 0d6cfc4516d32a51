import { useRef } from "preact/hooks";
import { get, send } from "../api";
import { frameOf } from "../body/joints";
import { tr } from "../catalogue";
import type { Feed } from "../hud/feed";
import type { Found, ReferenceSummary } from "../messages";
import { useLoaded } from "../ui/hooks";
import { Select } from "../ui/parts";
import { link } from "../ui/route";
import { startForTab } from "./steering";

/** The seconds of movement that are looked for, the fewest that are worth it, and the milliseconds between looks. */
const LAST_SECONDS = 4;
const LEAST_SECONDS = 2;
const EVERY = 1200;

/** For a dancer who has chosen no dance: the one that they seem to be dancing, and a list of the rest. */
export function Offer({ feed }: { feed: Feed }) {
  const references = useLoaded(() => get<ReferenceSummary[]>("references"), "references").value?.filter(
    ({ problem }) => !problem,
  );
  const look = async () => {
    const newest = feed.latest?.feedback.t ?? 0;
    const frames = feed.history.flatMap(({ feedback: { t }, joints }) =>
      t !== null && newest - t <= LAST_SECONDS ? [frameOf(t, joints)] : [],
    );
    const enough = !feed.silent && frames.length > 0 && newest - frames[0].t >= LEAST_SECONDS;
    const start = { type: "start", sensor: feed.take?.start.sensor };
    return enough ? send<Found[]>("POST", "search", { start, frames }) : [];
  };
  // An offer stays up once it is made, since the dancer has to stop dancing to accept it.
  const offered = useRef<Found | undefined>(undefined);
  offered.current = useLoaded(look, feed, EVERY).value?.find(({ close }) => close) ?? offered.current;
  const offer = offered.current;
  const choose = (reference: string, mirror = false) =>
    reference && startForTab(feed, { type: "start", reference, mirror, either_side: true });
  return (
    <div class="aside">
      <h2>{offer ? tr("Is this {name}?", { name: offer.name }) : tr("Start dancing, and I'll look for the dance")}</h2>
      {offer && (
        <button type="button" class="primary" onClick={() => choose(offer.reference, offer.mirrored)}>
          {tr("Coach me on {name}", { name: offer.name })}
          {offer.mirrored && `, ${tr("mirrored")}`}
        </button>
      )}
      {references?.length === 0 && (
        <a class="button" href={link("library")}>
          {tr("Add a dance first")}
        </a>
      )}
      {references && references.length > 0 && (
        <Select
          label={tr("Or choose a dance")}
          value=""
          options={[["", tr("Choose…")], ...references.map(({ id, name }) => [id, name] as const)]}
          set={choose}
        />
      )}
    </div>
  );
}
