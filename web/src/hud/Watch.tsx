import { useRef, useState } from "preact/hooks";
import { Teacher } from "../body/teacher";
import { tr } from "../catalogue";
import { Offer } from "../dashboard/Offer";
import { attentionOn, DancerBody, litLimb, TeacherBody } from "../stage/bodies";
import { useKeys, useLoaded, useOwned, useWakeLock } from "../ui/hooks";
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
  const { mirror, mode, sensor } = take?.start ?? {};
  const dance = take?.dance;

  // Each take may be against a newer edit of the dance. The last teacher stays up while the next loads.
  const loaded = useLoaded(async () => (dance ? Teacher.load(dance) : null), `${dance} ${feed.takes}`);
  const shown = useRef({ teacher: null as Teacher | null, position: 0 }).current;
  shown.teacher = loaded.value ?? (shown.teacher?.detail.dance === dance ? shown.teacher : null);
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
            {tr("Mirror view")}
          </button>
          <button type="button" onClick={toggleFullScreen}>
            {tr("Full screen")}
          </button>
          {dance && (
            <a
              class="button primary"
              href={link(
                "rehearse",
                teacher?.detail.id ?? dance,
                take?.start.simulated ? { learn: 1 } : { bridge: dancer },
              )}
            >
              {take?.start.simulated ? tr("Try it yourself") : tr("Rehearse")}
            </a>
          )}
        </>
      }
      teacher={
        teacher ? (
          <TeacherBody
            teacher={teacher}
            position={position}
            attention={attentionOn(
              feedback?.attention ?? [],
              (feedback?.mirrored ?? Boolean(mirror)) !== Boolean(mirror),
            )}
            mirror={mirror}
            flip={flip}
          />
        ) : (
          take?.live && !dance && <Offer feed={feed} />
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
                {tr("Review this take")}
              </a>
            )}
          </Summary>
        )
      }
    />
  );
}
