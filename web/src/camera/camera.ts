import { LiveCrop } from "../stage/crop";
import { Observable } from "../ui/hooks";
import { messageOf } from "../words";
import { framingHelp } from "./framing";
import type { Landmarks } from "./protocol";
import { jointsInPicture, Tracker } from "./tracker";

/** Milliseconds a frame. A machine that needs longer, or that stalls the page for longer, gets the light model. */
const SLOW = 60;
/** Frames that are timed before each such decision, and those at the start that are not: the model is loading. */
const TRIAL = 12;
const WARM_UP = 3;
/** Seconds that framing help must hold before it is shown. */
const STEADY = 0.6;

const REFUSALS: Record<string, string> = {
  NotAllowedError: "The camera was refused. Allow it for this page in the browser's address bar, then try again.",
  NotFoundError: "No camera was found. Plug one in, then try again.",
  NotReadableError: "The camera is busy. Close other programs that use it, then try again.",
};

/** The webcam, with the dancer tracked in it. */
export class Camera extends Observable {
  readonly video = Object.assign(document.createElement("video"), { muted: true, playsInline: true });
  state: "opening" | "loading" | "running" | "failed" = "opening";
  problem = "";
  devices: MediaDeviceInfo[] = [];
  /** The newest frame's, and when it was taken. */
  landmarks: Landmarks | null = null;
  takenAt = 0;
  points = jointsInPicture(null);
  framing = "";
  readonly view = new LiveCrop();
  /** Called with each frame's capture time, in seconds on this page's clock. */
  onFrame: (t: number, landmarks: Landmarks | null) => void = () => {};
  private tracker: Tracker | null = null;
  stream: MediaStream | null = null;
  private closed = false;
  private advice = { text: "", since: 0 };

  constructor(deviceId: string) {
    super();
    this.run(deviceId).catch((error) => this.fail(REFUSALS[error?.name] ?? messageOf(error)));
  }

  get light(): boolean {
    return this.tracker?.light ?? false;
  }

  /** The picture's width over its height, once there is one. */
  get aspect(): number | undefined {
    return this.video.videoHeight ? this.video.videoWidth / this.video.videoHeight : undefined;
  }

  close(): void {
    this.closed = true;
    this.tracker?.close();
    for (const track of this.stream?.getTracks() ?? []) track.stop();
    this.video.remove();
  }

  private fail(problem: string): void {
    if (this.closed) return;
    this.close();
    [this.state, this.problem] = ["failed", problem];
    this.notify();
  }

  private async run(deviceId: string): Promise<void> {
    if (!isSecureContext) {
      throw new Error(
        "Browsers allow the camera only over HTTPS or on localhost. Start coach with --tls-cert, or open this page on the machine that runs it.",
      );
    }
    this.stream = await this.open(deviceId);
    if (this.closed) return this.close();
    this.stream.getVideoTracks()[0].onended = () => this.fail("The camera was unplugged or switched off.");
    this.video.srcObject = this.stream;
    this.devices = (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "videoinput");
    await this.video.play();
    if (this.closed) return;
    const tracker = new Tracker();
    [this.tracker, this.state] = [tracker, "loading"];
    this.notify();
    for (let frames = -WARM_UP, spent = 0; !this.closed; frames++) {
      const { now, t } = await this.nextFrame();
      this.publish(t, await tracker.track(await Tracker.grab(this.video), t));
      spent += frames < 0 ? 0 : performance.now() - now;
      if (frames === TRIAL - 1) {
        tracker.light ||= spent / TRIAL > SLOW;
        [frames, spent] = [-1, 0];
      }
    }
  }

  private async open(deviceId: string): Promise<MediaStream> {
    const video = { width: { ideal: 960 }, frameRate: { ideal: 30 }, facingMode: "user" };
    // The camera that was chosen last time may be gone; then any will do.
    const chosen =
      deviceId &&
      (await navigator.mediaDevices
        .getUserMedia({ video: { ...video, deviceId: { exact: deviceId } } })
        .catch(() => null));
    return chosen || navigator.mediaDevices.getUserMedia({ video });
  }

  /** Waits for a new picture. It is stamped with when it was taken, so that tracking's delay is not lateness. */
  private nextFrame(): Promise<{ now: number; t: number }> {
    return new Promise((resolve) =>
      this.video.requestVideoFrameCallback((now, { captureTime, presentationTime }) =>
        resolve({ now, t: Math.round(captureTime ?? presentationTime) / 1000 }),
      ),
    );
  }

  private publish(t: number, landmarks: Landmarks | null): void {
    [this.state, this.landmarks, this.points] = ["running", landmarks, jointsInPicture(landmarks)];
    this.takenAt = t;
    this.view.update(this.points, t);
    const text = framingHelp(this.points);
    if (text !== this.advice.text) this.advice = { text, since: t };
    if (t - this.advice.since >= STEADY) this.framing = text;
    this.onFrame(t, landmarks);
    this.notify();
  }
}
