import { type Crop, LiveCrop } from "../stage/crop";
import { Observable } from "../ui/hooks";
import { framingHelp } from "./framing";
import type { Landmarks } from "./protocol";
import { jointsInPicture } from "./tracker";

/** Seconds that framing help must hold before it replaces what is shown. */
const STEADY = 0.6;

/** One picture, and the body that was found in that very picture. */
export interface Photo {
  t: number;
  picture: HTMLCanvasElement;
  points: Float32Array;
  crop: Crop;
}

/** Pixels along a photo's longer side. */
const PHOTO_SIDE = 440;

export function copyOf(image: ImageBitmap | HTMLCanvasElement): HTMLCanvasElement {
  const scale = Math.min(PHOTO_SIDE / Math.max(image.width, image.height), 1);
  const canvas = document.createElement("canvas");
  canvas.width = Math.round(scale * image.width);
  canvas.height = Math.round(scale * image.height);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas;
}

/** A picture with the dancer tracked in it: this device's webcam, or a phone's. */
export abstract class CameraView extends Observable {
  abstract readonly video: HTMLVideoElement | HTMLCanvasElement;
  state: "opening" | "loading" | "running" | "failed" = "opening";
  problem = "";
  /** Why no frames are coming just now, and whether that will stay so until the dancer does something. */
  pause = "";
  pauseLasts = false;
  /** The newest frame's, and when it was taken. */
  landmarks: Landmarks | null = null;
  takenAt = 0;
  points = jointsInPicture(null);
  framing = "";
  /** Whether the dancer sits, so that their feet need not be in the picture. */
  seated = false;
  readonly view = new LiveCrop();
  /** Called with each frame's capture time, in seconds on this page's clock. */
  onFrame: (t: number, landmarks: Landmarks | null) => void = () => {};
  /** Is asked of each picture whether it wants a photo of it. Photos stay in this page's memory. */
  album: { wants(t: number): boolean; keep(photo: Photo): void } | null = null;
  private advice = { text: "", since: 0 };

  /** The picture's width over its height, once there is one. */
  abstract get aspect(): number | undefined;

  abstract close(): void;

  /** Take what was found in the picture from `t`, of which there may be a copy for the album. */
  protected publish(t: number, landmarks: Landmarks | null, picture: HTMLCanvasElement | null): void {
    const first = this.state !== "running";
    this.state = "running";
    this.landmarks = landmarks;
    this.points = jointsInPicture(landmarks);
    this.takenAt = t;
    this.view.update(this.points, t);
    const text = framingHelp(this.points, this.seated);
    if (text !== this.advice.text) this.advice = { text, since: t };
    if (first || t - this.advice.since >= STEADY) this.framing = text;
    if (picture) this.album?.keep({ t, picture, points: this.points, crop: this.view.crop });
    this.onFrame(t, landmarks);
    this.notify();
  }
}
