import { CameraView, copyOf } from "../camera/view";
import { tr } from "../catalogue";
import type { PhoneFrame } from "../messages";
import { now } from "../rehearse/clicks";
import { phone } from "./link";

/** Seconds without a frame before the phone counts as lost; for which a turn pauses; and for which a picture stays. */
const SILENCE = 2;
const TURNING = 2;
const PICTURE_LIFE = 1.5;
const HEIGHT = 480;

/** The dancer as their phone sees them. The picture is blank unless the phone was asked to send it. */
export class PhoneCamera extends CameraView {
  readonly video = Object.assign(document.createElement("canvas"), { width: (HEIGHT * 3) / 4, height: HEIGHT });
  private shape: number | undefined;
  private heardAt = now();
  private turnedAt = Number.NEGATIVE_INFINITY;
  private picturedAt = Number.NaN;
  private readonly timer = window.setInterval(() => this.check(), 200);
  private readonly take = (frame: PhoneFrame) => this.receive(frame);

  constructor() {
    super();
    this.state = "loading";
    phone.onFrame = this.take;
    phone.onPicture = (jpeg) =>
      createImageBitmap(jpeg).then(
        (image) => this.show(image),
        () => {},
      );
  }

  get aspect(): number | undefined {
    return this.shape;
  }

  close(): void {
    clearInterval(this.timer);
    // The next page's camera is made before this one is closed.
    if (phone.onFrame === this.take) phone.onFrame = phone.onPicture = () => {};
  }

  private receive({ t, aspect, world, picture }: PhoneFrame): void {
    this.heardAt = now();
    if (aspect !== this.shape) {
      if (this.shape && aspect > 1 !== this.shape > 1) this.turnedAt = now();
      this.shape = aspect;
      this.video.width = Math.round(HEIGHT * aspect);
    }
    this.check();
    // The two clocks are related better as time goes on, which must not make time run back.
    const time = Math.max(Math.round(1000 * t) / 1000, this.takenAt + 0.001);
    // A picture from the phone is of another instant than the skeleton, so a photo is of the skeleton alone.
    const blank = this.album?.wants(time) ? copyOf(this.video) : null;
    blank?.getContext("2d")?.reset();
    this.publish(time, world && picture ? { world, picture } : null, blank);
  }

  private show(image: ImageBitmap): void {
    this.video.getContext("2d")?.drawImage(image, 0, 0, this.video.width, this.video.height);
    image.close();
    this.picturedAt = now();
  }

  private check(): void {
    if (now() - this.picturedAt > PICTURE_LIFE) {
      this.video.getContext("2d")?.reset();
      this.picturedAt = Number.NaN;
    }
    const pause = this.whyPaused();
    if (pause === this.pause) return;
    this.pause = pause;
    this.pauseLasts = !phone.paired;
    this.notify();
  }

  private whyPaused(): string {
    if (phone.pairing?.state === "closed") return tr("The phone's page was closed. Press Use my phone");
    if (!phone.paired) return tr("The phone is no longer paired. Press Use my phone");
    if (phone.trouble === "hidden") return tr("The phone's screen is locked, or shows another app");
    if (phone.trouble === "camera") return tr("The phone's camera has stopped");
    const silent = this.state === "running" && now() - this.heardAt > SILENCE;
    if (silent || phone.pairing?.state === "away") return tr("The phone is not answering. Check its Wi-Fi");
    return now() - this.turnedAt < TURNING ? tr("The phone was turned") : "";
  }
}
