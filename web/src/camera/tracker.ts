import { tr } from "../catalogue";
import { MEDIAPIPE_PAIRS, type PoseFrame } from "../messages";
import type { Answer, Landmarks, Request } from "./protocol";

/** Pixels. The model looks at 256 of them, so a larger picture only costs time. */
const LONGEST_SIDE = 640;

/** Finds a body in pictures, one at a time. */
export interface Tracker {
  /** Use the lighter, less exact model, if there is one. */
  light: boolean;
  /** The body in an `image` taken at `seconds`, if there is one. The image is used up. */
  track(image: ImageBitmap, seconds: number): Promise<Landmarks | null>;
  close(): void;
}

/** The video's present frame, ready for `track`. */
export function grab(video: HTMLVideoElement): Promise<ImageBitmap> {
  const scale = Math.min(LONGEST_SIDE / Math.max(video.videoWidth, video.videoHeight), 1);
  return createImageBitmap(video, {
    resizeWidth: Math.round(video.videoWidth * scale),
    resizeHeight: Math.round(video.videoHeight * scale),
  });
}

/** Safari before 17 has WebGL on a page, but not off it, where the tracker runs. */
function isTooOld(): boolean {
  const offPage = "OffscreenCanvas" in window && hasWebGl(new OffscreenCanvas(1, 1));
  return !offPage && hasWebGl(document.createElement("canvas"));
}

function hasWebGl(canvas: { getContext(kind: "webgl2"): WebGL2RenderingContext | null }): boolean {
  try {
    const gl = canvas.getContext("webgl2");
    gl?.getExtension("WEBGL_lose_context")?.loseContext(); // a page may hold only a few
    return Boolean(gl);
  } catch {
    return false;
  }
}

const TOO_OLD = tr("This browser is too old to track you. Update it: Safari and iOS need version 17 or later.");

/** The pictures go to a worker and nowhere else. */
export class PageTracker implements Tracker {
  light = false;
  private readonly worker = new Worker("/pose/worker.js");
  private abandon: (reason: Error) => void = () => {};
  private at = 0;

  track(image: ImageBitmap, seconds: number): Promise<Landmarks | null> {
    return new Promise((resolve, reject) => {
      const fail = (reason: string) =>
        reject(new Error(isTooOld() ? TOO_OLD : tr("The pose model could not run: {reason}.", { reason })));
      this.abandon = reject;
      this.worker.onerror = (event) => fail(event.message || tr("it did not load"));
      this.worker.onmessage = ({ data }: MessageEvent<Answer>) =>
        "error" in data ? fail(data.error) : resolve(data.landmarks);
      this.at = Math.max(this.at + 1, Math.round(seconds * 1000));
      this.worker.postMessage(
        { image, at: this.at, light: this.light, touch: "ontouchend" in document } satisfies Request,
        [image],
      );
    });
  }

  close(): void {
    this.worker.terminate();
    this.abandon(new DOMException("Tracking was stopped", "AbortError"));
  }
}

/** Our joints' x and y as shares of the picture's size; NaN for those that are not seen. */
export function jointsInPicture(landmarks: Landmarks | null): Float32Array {
  return Float32Array.from(
    MEDIAPIPE_PAIRS.flatMap((pair) => {
      const [a, b] = pair.map((index) => landmarks?.picture[index]);
      return a && b && Math.min(a[3], b[3]) > 0.4 ? [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2] : [Number.NaN, Number.NaN];
    }),
  );
}

/** The frame that tells the server of `landmarks`, with the picture made `wider` about its middle. */
export function frameMessage(t: number, landmarks: Landmarks | null, wider = 1): PoseFrame {
  if (!landmarks) return { t, points: [] };
  const picture = landmarks.picture.map(([x, y]) => [Math.round((0.5 + (x - 0.5) * wider) * 1e4) / 1e4, y]);
  return { t, points: landmarks.world, picture };
}
