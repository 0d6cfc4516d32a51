import { frameMessage, jointsInPicture, Tracker } from "./tracker";

/** Looks a second, which is the rate of a reference. */
const RATE = 30;
/** A video in which a person is seen in less than this share of the frames has no dancer. */
const LEAST_SEEN = 0.25;
/** Seconds. */
const LONGEST = 30 * 60;

export interface TrackedVideo {
  /** The dancer's frames, as JSONL. */
  motion: Blob;
  /** Where their joints are in the picture, at RATE. */
  picture: Blob;
}

/** Opens a media file, or says that this browser cannot play it. Revoke `src` when done. */
export async function openMedia(file: File): Promise<HTMLVideoElement> {
  const video = Object.assign(document.createElement("video"), {
    muted: true,
    preload: "auto",
    src: URL.createObjectURL(file),
  });
  await settled(video, "loadeddata", file);
  if (video.duration === Number.POSITIVE_INFINITY) await seek(video, 1e9, file); // a screen recording states no length
  return video;
}

function settled(video: HTMLVideoElement, event: string, file: File): Promise<unknown> {
  return new Promise((resolve, reject) => {
    video.addEventListener(event, resolve, { once: true });
    video.onerror = () => {
      URL.revokeObjectURL(video.src);
      reject(
        new Error(
          `${file.name} cannot be played in this browser. It may be damaged; MP4 (H.264), WebM and MP3 work everywhere.`,
        ),
      );
    };
  });
}

function seek(video: HTMLVideoElement, seconds: number, file: File): Promise<unknown> {
  video.currentTime = seconds;
  return settled(video, "seeked", file);
}

/** The time of the frame that is showing, which is the same for two looks at one frame of a slower video. */
function frameTime(video: HTMLVideoElement): number {
  try {
    const frame = new VideoFrame(video);
    const seconds = frame.timestamp / 1e6;
    frame.close();
    return Math.abs(seconds - video.currentTime) < 0.25 ? seconds : video.currentTime;
  } catch {
    return video.currentTime;
  }
}

/** Finds the dancer in every frame of a video. */
export async function trackVideo(
  file: File,
  progress: (share: number, video: HTMLVideoElement, points: Float32Array) => void,
  signal: AbortSignal,
): Promise<TrackedVideo> {
  const video = await openMedia(file);
  const tracker = new Tracker();
  signal.addEventListener("abort", () => tracker.close());
  try {
    if (!video.videoWidth)
      throw new Error(
        `${file.name} has no picture that this browser can play. Add it as music, together with a motion file.`,
      );
    if (video.duration > LONGEST)
      throw new Error(`${file.name} is longer than ${LONGEST / 60} minutes. Cut out the dance first.`);
    const lines = [
      `${JSON.stringify({ type: "start", layout: "mediapipe", aspect: video.videoWidth / video.videoHeight })}\n`,
    ];
    const pictures: Float32Array<ArrayBuffer>[] = [];
    const looks = Math.floor(video.duration * RATE);
    let [last, seen, points] = [-1, 0, jointsInPicture(null)];
    let sought = seek(video, 1e-3, file);
    for (let look = 0; look < looks; look++) {
      await sought;
      signal.throwIfAborted();
      const t = look && frameTime(video);
      const image = t > last ? await Tracker.grab(video) : null;
      sought = seek(video, (look + 1) / RATE + 1e-3, file); // the next frame is decoded while this one is tracked
      sought.catch(() => {});
      if (image) {
        const landmarks = await tracker.track(image, t);
        [last, seen, points] = [t, seen + Number(landmarks !== null), jointsInPicture(landmarks)];
        lines.push(`${JSON.stringify(frameMessage(t, landmarks))}\n`);
      }
      pictures.push(Float32Array.from(points));
      progress((look + 1) / looks, video, points);
    }
    if (seen < Math.max(LEAST_SEEN * lines.length, 2)) {
      throw new Error(
        `I couldn't find a dancer in ${seen ? "most of " : ""}${file.name}. Use a video that shows one whole person.`,
      );
    }
    return { motion: new Blob(lines), picture: new Blob(pictures) };
  } finally {
    tracker.close();
    URL.revokeObjectURL(video.src);
    video.remove();
  }
}
