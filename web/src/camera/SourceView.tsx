import { useRef, useState } from "preact/hooks";
import { get } from "../api";
import { J, jointIndex, span } from "../body/joints";
import type { Teacher } from "../body/teacher";
import type { DancerSummary } from "../messages";
import { choose, useSettings } from "../settings";
import { DancerBody, leadsOf, litLimb } from "../stage/bodies";
import type { Ghost, Point } from "../stage/overlay";
import { Picture } from "../stage/Picture";
import { useLoaded, useOwned, useWakeLock } from "../ui/hooks";
import { Entry, Select, Toggle } from "../ui/parts";
import type { Camera } from "./camera";
import { serverIsHere } from "./serverTracker";
import { Source } from "./source";

/** Frames a second, below which the page offers to have the server track. */
const OFFER_BELOW = 10;
const WHERE_IT_GOES = "Your picture then goes to the coach program on this computer, which does not keep it.";

/** The source that the settings name, and a way to open it again. */
export function useSource(): [Source, () => void] {
  const { dancer, bridge, camera, trackOnServer } = useSettings();
  const [attempt, setAttempt] = useState(0);
  const source = useOwned(
    () => new Source({ dancer, bridge, camera, trackOnServer }),
    JSON.stringify([dancer, bridge, camera, trackOnServer, attempt]),
  );
  useWakeLock();
  return [source, () => setAttempt(attempt + 1)];
}

/** What a dancer should do before their frames are of use; "" if nothing. */
export function readiness({ camera, feed, ready }: Source): string {
  if (!camera) return ready ? "" : `Waiting for ${feed.dancer}'s bridge`;
  return {
    opening: "Opening the camera…",
    loading: "Loading the tracker…",
    running: camera.framing,
    failed: "No camera",
  }[camera.state];
}

/** The offer of a quicker tracker, to someone whose browser is too slow. It stays once it has been made. */
export function SlowTracking({ camera }: { camera: Camera | null }) {
  const offered = useRef<Camera | null>(null);
  if (camera && camera.rate < OFFER_BELOW && !camera.onServer && serverIsHere) offered.current = camera;
  if (!camera || offered.current !== camera) return null;
  return (
    <p class="note offer">
      This browser is slow at tracking you.{" "}
      <button type="button" onClick={() => choose({ trackOnServer: true })}>
        Track in the coach program
      </button>{" "}
      {WHERE_IT_GOES}
    </p>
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
          Try again
        </button>
      </div>
    );
  }
  const { points, video } = camera;
  let arrow = null;
  if (feedback?.arrow && latest) {
    // Metres become picture by the length of the trunk in both. Toward the camera is drawn as a little downward.
    const trunk = Math.hypot(
      ((points[2 * J.neck] - points[2 * J.pelvis]) * video.videoWidth) / video.videoHeight,
      points[2 * J.neck + 1] - points[2 * J.pelvis + 1],
    );
    const scale = trunk / span(latest.joints, J.neck, J.pelvis) || 0.5;
    const [x, y, z] = feedback.arrow.by;
    arrow = { joint: jointIndex(feedback.arrow.joint), by: [scale * x, scale * (0.3 * z - y)] as Point };
  }
  const leads = leadsOf<Float32Array>(
    feedback?.attention.slice(0, 1) ?? [],
    feedback?.due ?? feedback?.position ?? 0,
    () => null,
  );
  return (
    <Picture
      label="Your picture"
      video={video}
      points={points}
      flip={mirrorView}
      skeleton
      lit={litLimb(feedback)}
      arrow={arrow}
      leads={leads}
      ghost={ghost}
      crop={camera.framing ? null : camera.view.crop}
    />
  );
}

/** The choice of camera or bridge, and the dancer's name. */
export function SourceChoices({ source }: { source: Source }) {
  const { dancer, bridge, camera, trackOnServer } = useSettings();
  const dancers = useLoaded(() => get<DancerSummary[]>("dancers"), "dancers", 2000).value ?? [];
  const others = dancers.map(({ take }) => take.dancer).filter((name) => bridge || name !== dancer);
  const bridges = [...new Set([...others, bridge].filter(Boolean))].map((name) => [name, `Bridge: ${name}`] as const);
  const cameras =
    source.camera?.devices.map(({ deviceId, label }, n) => [deviceId, label || `Camera ${n + 1}`] as const) ?? [];
  return (
    <>
      <Select
        label="Movement comes from"
        value={bridge}
        options={[["", "This device's camera"], ...bridges]}
        set={(name) => choose({ bridge: name })}
      />
      {!bridge && (
        <Select
          label={source.camera?.light && !trackOnServer ? "Camera (using the lighter tracker)" : "Camera"}
          value={camera}
          options={[["", "The usual one"], ...cameras]}
          set={(id) => choose({ camera: id })}
        />
      )}
      {!bridge && serverIsHere && (
        <Toggle
          label="Track in the coach program"
          hint={WHERE_IT_GOES}
          on={trackOnServer}
          set={(on) => choose({ trackOnServer: on })}
        />
      )}
      {!bridge && (
        <Entry label="Your name" value={dancer} set={(name) => name.trim() && choose({ dancer: name.trim() })} />
      )}
    </>
  );
}
