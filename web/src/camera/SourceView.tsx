import { useRef, useState } from "preact/hooks";
import { get } from "../api";
import type { Teacher } from "../body/teacher";
import { tr } from "../catalogue";
import type { DancerSummary } from "../messages";
import { phone } from "../phone/link";
import { choose, useSettings } from "../settings";
import { DancerBody, leadsOf, litLimb } from "../stage/bodies";
import type { Ghost } from "../stage/overlay";
import { arrowInPicture, Picture } from "../stage/Picture";
import { useLoaded, useObserved, useOwned, useWakeLock } from "../ui/hooks";
import { Entry, Select, Toggle } from "../ui/parts";
import { visit } from "../visit";
import type { Camera } from "./camera";
import { mayTrackOnServer, Source } from "./source";

/** Frames a second, below which the page offers to have the server track. */
const OFFER_BELOW = 10;
const WHERE_IT_GOES = tr("Your picture then goes to the coach program on this computer, which does not keep it.");

/** The source that the settings name, and a way to open it again. */
export function useSource(): [Source, () => void] {
  const { dancer, bridge, camera, trackOnServer } = useSettings();
  useObserved(phone);
  const [attempt, setAttempt] = useState(0);
  const source = useOwned(
    () => new Source({ dancer, bridge, camera, trackOnServer, phone: phone.chosen }),
    JSON.stringify([dancer, bridge, camera, trackOnServer, phone.chosen, attempt]),
  );
  useWakeLock();
  return [source, () => setAttempt(attempt + 1)];
}

/** What a dancer should do before their frames are of use; "" if nothing. */
export function readiness({ camera, feed, ready }: Source): string {
  if (!camera) return ready ? "" : tr("Waiting for {dancer}'s bridge", { dancer: feed.dancer });
  if (camera.pause) return camera.pause;
  return {
    opening: tr("Opening the camera…"),
    loading: tr("Loading the tracker…"),
    running: camera.framing,
    failed: tr("No camera"),
  }[camera.state];
}

/** The offer of a quicker tracker, to someone whose browser is too slow. It stays once it has been made. */
export function SlowTracking({ camera }: { camera: Camera | null }) {
  const offered = useRef<Camera | null>(null);
  if (camera && camera.rate < OFFER_BELOW && !camera.onServer && mayTrackOnServer) offered.current = camera;
  if (!camera || offered.current !== camera) return null;
  return (
    <p class="note offer">
      {tr("This browser is slow at tracking you.")} <TrackOnServer />
    </p>
  );
}

function TrackOnServer() {
  return (
    <>
      <button type="button" onClick={() => choose({ trackOnServer: true })}>
        {tr("Track in the coach program")}
      </button>{" "}
      {WHERE_IT_GOES}
    </>
  );
}

/** The dancer: their own picture with the coach's marks on it, or a figure if there is no camera. */
export function SourceView({
  source,
  retry,
  teacher,
  ghost,
}: {
  source: Source;
  retry(): void;
  teacher?: Teacher;
  ghost?: Ghost | null;
}) {
  const { mirrorView, danceMirror } = useSettings();
  const { camera, feed } = source;
  const { feedback, latest } = feed;
  if (!camera) {
    return (
      <DancerBody
        joints={latest?.joints ?? null}
        place={feedback}
        lit={litLimb(feedback)}
        arrow={feedback?.arrow}
        camera={feed.take?.start.sensor === "camera"}
        teacher={teacher}
        mirror={feedback?.mirrored ?? danceMirror}
        flip={mirrorView}
        ghost={ghost}
      />
    );
  }
  if (camera.state === "failed") {
    return (
      <div class="aside">
        <p class="problem" role="alert">
          {camera.problem}
        </p>
        <button type="button" onClick={retry}>
          {tr("Try again")}
        </button>
        {source.webcam?.trackerFailed && !source.webcam.onServer && mayTrackOnServer && (
          <p class="note">
            <TrackOnServer />
          </p>
        )}
      </div>
    );
  }
  const { points, video } = camera;
  const leads = leadsOf<Float32Array>(
    feedback?.attention.slice(0, 1) ?? [],
    feedback?.due ?? feedback?.position ?? 0,
    () => null,
  );
  return (
    <Picture
      label={tr("Your picture")}
      video={video}
      points={points}
      flip={mirrorView}
      skeleton
      lit={litLimb(feedback)}
      arrow={arrowInPicture(feedback?.arrow, latest?.joints, points, camera.aspect ?? 1)}
      leads={leads}
      ghost={ghost}
      crop={camera.framing ? null : camera.view.crop}
    />
  );
}

/** The choice of camera or bridge, and the dancer's name. */
export function SourceChoices({ source }: { source: Source }) {
  const { dancer, bridge, camera, trackOnServer } = useSettings();
  const live = async () => (visit.pupil ? [] : get<DancerSummary[]>("dancers"));
  const dancers = useLoaded(live, "dancers", 2000).value ?? [];
  const others = dancers.map(({ take }) => take.dancer).filter((name) => bridge || name !== dancer);
  const bridges = [...new Set([...others, bridge].filter(Boolean))].map(
    (name) => [name, tr("Bridge: {name}", { name })] as const,
  );
  const cameras =
    source.webcam?.devices.map(
      ({ deviceId, label }, n) => [deviceId, label || tr("Camera {n}", { n: n + 1 })] as const,
    ) ?? [];
  return (
    <>
      {!visit.pupil && (
        <Select
          label={tr("Movement comes from")}
          value={bridge}
          options={[["", tr("This device's camera")], ...bridges]}
          set={(name) => choose({ bridge: name })}
        />
      )}
      {!bridge && (
        <Select
          label={source.webcam?.light && !trackOnServer ? tr("Camera (using the lighter tracker)") : tr("Camera")}
          value={camera}
          options={[["", tr("The usual one")], ...cameras]}
          set={(id) => choose({ camera: id })}
        />
      )}
      {!bridge && mayTrackOnServer && (
        <Toggle
          label={tr("Track in the coach program")}
          hint={WHERE_IT_GOES}
          on={trackOnServer}
          set={(on) => choose({ trackOnServer: on })}
        />
      )}
      {!bridge && !visit.pupil && (
        <Entry label={tr("Your name")} value={dancer} set={(name) => name.trim() && choose({ dancer: name.trim() })} />
      )}
    </>
  );
}
