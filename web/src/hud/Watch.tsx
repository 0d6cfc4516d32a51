import { useRef, useState } from "preact/hooks";
import { get } from "../api";
import { Teacher } from "../body/teacher";
import { Offer } from "../dashboard/Offer";
import { Library } from "../library/Library";
import type { DancerSummary, ReferenceSummary } from "../messages";
import { attentionOn, DancerBody, litLimb, TeacherBody } from "../stage/bodies";
import { useKeys, useLoaded, useOwned, useWakeLock } from "../ui/hooks";
import { Empty } from "../ui/parts";
import { link, toggleFullScreen } from "../ui/route";
import { Feed } from "./feed";
import { Hud } from "./Hud";
import { Summary } from "./Summary";
import { statusOf } from "./status";
import { Timeline } from "./Timeline";

/** One dancer's live display, for a teacher, a projector or the dancer themselves. */
export function Watch({ dancer }: { dancer: string }) {
  const feed = useOwned(() => new Feed(dancer), dancer);
  const [flip, setFlip] = useState(false);
  useKeys({ f: toggleFullScreen, m: () => setFlip(!flip) });
  const { take, latest, feedback, report } = feed;
  useWakeLock(Boolean(feedback) && !take?.start.simulated);
  const { reference, mirror, mode, sensor } = take?.start ?? {};

  // Each take may be against a newer edit of the dance. The last teacher stays up while the next loads.
  const loaded = useLoaded(async () => (reference ? Teacher.load(reference) : null), `${reference} ${feed.takes}`);
  const shown = useRef({ teacher: null as Teacher | null, position: 0 }).current;
  shown.teacher = loaded.value ?? (shown.teacher?.detail.id === reference ? shown.teacher : null);
  shown.position = feedback?.due ?? feedback?.position ?? shown.position;
  const { teacher, position } = shown;

  return (
    <Hud
      feed={feed}
      status={statusOf(feed)}
      title={teacher?.detail.name ?? dancer}
      clocked={mode === "clock"}
      problem={loaded.error}
      tools={
        <>
          <button type="button" aria-pressed={flip} onClick={() => setFlip(!flip)}>
            Mirror view
          </button>
          <button type="button" onClick={toggleFullScreen}>
            Full screen
          </button>
          {reference && (
            <a
              class="button primary"
              href={link("rehearse", reference, take?.start.simulated ? {} : { bridge: dancer })}
            >
              {take?.start.simulated ? "Try it yourself" : "Rehearse"}
            </a>
          )}
        </>
      }
      teacher={
        teacher ? (
          <TeacherBody
            teacher={teacher}
            position={position}
            attention={attentionOn(feedback, Boolean(mirror))}
            mirror={mirror}
            flip={flip}
          />
        ) : (
          take?.live && !reference && <Offer feed={feed} />
        )
      }
      dancer={
        <DancerBody
          joints={latest?.joints ?? null}
          place={feedback}
          lit={litLimb(feedback)}
          arrow={feedback?.arrow}
          camera={sensor === "camera"}
          teacher={teacher}
          mirror={feedback?.mirrored ?? mirror}
          flip={flip}
        />
      }
      timeline={
        teacher && <Timeline detail={teacher.detail} position={feedback?.position ?? null} due={feedback?.due} />
      }
      overlay={
        report &&
        !take?.live && (
          <Summary report={report}>
            {take?.id && (
              <a class="button" href={link("takes", take.id)}>
                Review this take
              </a>
            )}
          </Summary>
        )
      }
    />
  );
}

/** The first page: whoever is dancing, or what to do if nobody is. */
export function Home() {
  const dancers = useLoaded(() => get<DancerSummary[]>("dancers"), "dancers", 700);
  const references = useLoaded(() => get<ReferenceSummary[]>("references"), "references").value;
  const watched = useRef("");
  const names = dancers.value?.map(({ take }) => take.dancer) ?? [];
  if (names.length && !names.includes(watched.current)) watched.current = names[0];
  if (watched.current) return <Watch key={watched.current} dancer={watched.current} />;
  if (references?.length === 0) return <Library />; // a first visit starts with adding a dance
  return (
    <section class="page" data-state={dancers.error ? "disconnected" : "waiting"}>
      {dancers.error ? (
        <Empty title="Disconnected">
          <p>Reconnecting to the server…</p>
        </Empty>
      ) : (
        <Empty title="Waiting for a dancer">
          <p>Anyone who starts dancing from a suit, a bridge or a replay appears here.</p>
          <a class="button primary" href={link("library")}>
            Rehearse with your webcam
          </a>
        </Empty>
      )}
    </section>
  );
}
