import { tr } from "../catalogue";
import { beFrugal } from "../ui/frugal";
import { messageOf } from "../words";
import { ServerTracker } from "./serverTracker";
import { grab, PageTracker, type Tracker } from "./tracker";
import { CameraView, copyOf } from "./view";

const UNPLUGGED = tr("The camera was unplugged or switched off.");
/** Milliseconds a frame. A machine that needs longer, or that stalls the page for longer, gets the light model
 * and a frugal page. */
const SLOW = 60;
/** What the camera is asked for then. Showing more pictures than can be tracked only slows the tracking. */
const SPARING = { width: { ideal: 640 }, frameRate: { ideal: 20 } };
/** Milliseconds between a camera's pictures, at most. */
const FRAME = 50;
/** Frames that are timed before each such decision, and those at the start that are not: the model is loading. */
const TRIAL = 8;
const WARM_UP = 3;

const REFUSALS: Record<string, string> = {
  NotAllowedError: tr("The camera was refused. Allow it for this page in the browser's address bar, then try again."),
  NotFoundError: tr("No camera was found. Plug one in, then try again."),
  NotReadableError: tr("The camera is busy. Close other programs that use it, then try again."),
};

/** The webcam, with the dancer tracked in it. */
export class Camera extends CameraView {
  readonly video = Object.assign(document.createElement("video"), { muted: true, playsInline: true });
  devices: MediaDeviceInfo[] = [];
  /** Frames tracked in a second, once the tracker is as quick as it can be made. */
  rate = Number.NaN;
  stream: MediaStream | null = null;
  private tracker: Tracker | null = null;
  private closed = false;

  /** With `onServer`, which the dancer must have asked for, pictures are tracked by the server. */
  constructor(
    deviceId: string,
    readonly onServer: boolean,
    private readonly facing: "user" | "environment" = "user",
  ) {
    super();
    this.run(deviceId).catch((error) => this.fail(REFUSALS[error?.name] ?? messageOf(error)));
  }

  get light(): boolean {
    return this.tracker?.light ?? false;
  }

  get aspect(): number | undefined {
    return this.video.videoHeight ? this.video.videoWidth / this.video.videoHeight : undefined;
  }

  close(): void {
    this.closed = true;
    this.tracker?.close();
    if (this.light) beFrugal(false);
    for (const track of this.stream?.getTracks() ?? []) track.stop();
    this.video.remove();
  }

  /** Whether the camera opened, and it was tracking that failed. */
  get trackerFailed(): boolean {
    return this.state === "failed" && Boolean(this.tracker) && this.problem !== UNPLUGGED;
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
        tr(
          "Browsers allow the camera only over HTTPS or on localhost. Start coach with --tls-cert, or open this page on the machine that runs it.",
        ),
      );
    }
    this.stream = await this.open(deviceId);
    if (this.closed) return this.close();
    this.stream.getVideoTracks()[0].onended = () => this.fail(UNPLUGGED);
    this.video.srcObject = this.stream;
    this.devices = (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "videoinput");
    await this.video.play();
    if (this.closed) return;
    const tracker = this.onServer ? new ServerTracker() : new PageTracker();
    [this.tracker, this.state] = [tracker, "loading"];
    this.notify();
    // The first picture waits for the model to load, which can take seconds. By then it is too old to be in a take.
    const { image, t } = await this.picture(0);
    await tracker.track(image, t);
    if (!this.closed) await this.follow(tracker);
  }

  /** Each picture is taken while the last is being tracked, and as late as it can be. */
  private async follow(tracker: Tracker): Promise<void> {
    let next = this.picture(0);
    for (let frames = -WARM_UP, began = 0, took = 0; !this.closed; frames++) {
      const { image, t } = await next;
      const sent = performance.now();
      if (frames === 0) began = sent;
      const picture = this.album?.wants(t) ? copyOf(image) : null;
      const found = tracker.track(image, t);
      next = this.picture(took - 2 * FRAME);
      next.catch(() => {}); // the camera may close before it is wanted
      const landmarks = await found;
      if (this.closed) return; // it may have failed meanwhile, and must stay so
      this.publish(t, landmarks, picture);
      took = Math.min(performance.now() - sent, 5 * FRAME);
      if (frames < TRIAL - 1) continue;
      const each = (performance.now() - began) / TRIAL;
      if (tracker.light || each <= SLOW) this.rate = 1000 / each;
      else if (!this.closed) this.spare(tracker);
      frames = Number.isNaN(this.rate) ? -WARM_UP : -1;
    }
  }

  private spare(tracker: Tracker): void {
    tracker.light = true;
    beFrugal(true);
    this.stream
      ?.getVideoTracks()[0]
      .applyConstraints(SPARING)
      .catch(() => {});
  }

  private async open(deviceId: string): Promise<MediaStream> {
    const video = { width: { ideal: 960 }, frameRate: { ideal: 30 }, facingMode: this.facing };
    // The camera that was chosen last time may be gone; then any will do.
    const chosen =
      deviceId &&
      (await navigator.mediaDevices
        .getUserMedia({ video: { ...video, deviceId: { exact: deviceId } } })
        .catch(() => null));
    return chosen || navigator.mediaDevices.getUserMedia({ video });
  }

  /** The first new picture after `wait` ms. It is stamped with when it was taken, so that tracking's delay is not lateness. */
  private async picture(wait: number): Promise<{ image: ImageBitmap; t: number }> {
    if (wait > 0) await new Promise((resolve) => setTimeout(resolve, wait));
    const { captureTime, presentationTime } = await new Promise<VideoFrameCallbackMetadata>((resolve) =>
      this.video.requestVideoFrameCallback((_, metadata) => resolve(metadata)),
    );
    return { image: await grab(this.video), t: Math.round(captureTime ?? presentationTime) / 1000 };
  }
}
