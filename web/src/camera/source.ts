import { Line } from "../api";
import { seen } from "../body/joints";
import { worded } from "../catalogue";
import { Feed } from "../hud/feed";
import type { Clock, Lap, LessonMove, LessonTurn, PoseFrame, Refusal, Start } from "../messages";
import { JOINTS } from "../messages";
import { PhoneCamera } from "../phone/camera";
import { Observable } from "../ui/hooks";
import { visit } from "../visit";
import { Camera } from "./camera";
import type { Landmarks } from "./protocol";
import { frameMessage } from "./tracker";
import type { CameraView } from "./view";

/** Only a server on this machine may be sent the camera's picture, and never a teacher's by her pupil. */
export const mayTrackOnServer = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname) && !visit.pupil;

export interface SourceChoice {
  dancer: string;
  /** A dancer whose frames come from a bridge, or "" for this page's camera. */
  bridge: string;
  camera: string;
  trackOnServer: boolean;
  /** Whether a phone is the camera, whatever else was chosen. */
  phone: boolean;
}

/** A dancer whom this page directs: one in front of its camera, or one whose frames come from a bridge. */
export class Source extends Observable {
  readonly feed: Feed;
  readonly camera: CameraView | null = null;
  private readonly line: Line | null = null;
  /** Starts that the server has yet to answer, and the feed's count of takes at its last answer. */
  private unanswered = 0;
  private ownTake = 0;
  /** The picture's shape when the take began. */
  private aspect: number | undefined;

  constructor(choice: SourceChoice) {
    super();
    this.feed = new Feed((!choice.phone && choice.bridge) || choice.dancer);
    let takes = 0;
    this.feed.subscribe(() => {
      if (this.feed.takes > takes && this.unanswered)
        [this.unanswered, this.ownTake] = [this.unanswered - 1, this.feed.takes];
      if (this.feed.connection === "closed" || this.feed.refusal) this.unanswered = 0;
      takes = this.feed.takes;
      this.notify();
    });
    if (choice.bridge && !choice.phone) return;
    const line: Line = new Line(`capture/${encodeURIComponent(choice.dancer)}`, {
      // A take does not survive its connection, and only the dancer starts another.
      open: () => line.send({ type: "start", layout: "mediapipe" }),
      close: () => this.abandon(),
      message: (data) => {
        const answer: LessonTurn | Refusal = JSON.parse(data);
        if (answer.type === "turn") return this.feed.onTurn(answer);
        if (answer.warning) return; // it comes as a cue too
        this.feed.refusal = answer.cause ?? worded(answer.saying, answer.message);
        this.abandon();
      },
    });
    this.line = line;
    this.camera = choice.phone
      ? new PhoneCamera()
      : new Camera(choice.camera, choice.trackOnServer && mayTrackOnServer);
    this.camera.subscribe(() => this.notify());
    let retryAt = 0;
    this.camera.onFrame = (t, landmarks) => {
      if (this.feed.refusal && t > retryAt) {
        retryAt = t + 2; // the name may have come free
        line.send({ type: "start", layout: "mediapipe" });
      }
      if (!this.camera?.pause) line.send(this.frameOf(t, landmarks));
    };
  }

  /** This device's own camera, if that is the one. */
  get webcam(): Camera | null {
    return this.camera instanceof Camera ? this.camera : null;
  }

  /** Whether frames are reaching the server. They still are between one take's end and the next that we asked for. */
  get ready(): boolean {
    return (
      this.feed.connection === "open" &&
      (Boolean(this.feed.take?.live) || this.unanswered > 0) &&
      (!this.camera || (this.camera.state === "running" && !this.camera.pause && !this.feed.refusal))
    );
  }

  /** Whether there is no camera to be had, so that the dance can only be watched. */
  get blind(): boolean {
    return this.camera?.state === "failed";
  }

  /** Whether the last frame showed nobody, or none has come for a while. */
  get empty(): boolean {
    const { latest, silent } = this.feed;
    return silent || !latest || !JOINTS.some((_, joint) => seen(latest.joints, joint));
  }

  /** Whether the take that `begin` asked for last is going on, or is about to. */
  get inOwnTake(): boolean {
    return this.unanswered > 0 || (Boolean(this.feed.take?.live) && this.feed.takes === this.ownTake);
  }

  /** What this source's measured delay is kept under. */
  get name(): string {
    if (this.camera instanceof PhoneCamera) return "phone";
    return this.camera ? "camera" : `bridge ${this.feed.dancer}`;
  }

  /** Ends the take that is going on and begins another. With no reference, the dancer is only shown. */
  begin(start: Start = { type: "start" }): void {
    if (this.ready) this.unanswered++;
    this.aspect = this.camera?.aspect;
    if (this.line) this.line.send({ ...start, layout: "mediapipe", aspect: this.aspect });
    else this.feed.steer(start);
  }

  /** A clock's `t` is on this page's clock; for a bridge, the server translates it. */
  tell(message: Clock | Lap | LessonMove): void {
    if (this.line && !this.blind) this.line.send(message);
    else this.feed.steer(message);
  }

  close(): void {
    this.camera?.close();
    this.line?.close();
    this.feed.close();
  }

  /** A phone that is turned in mid-take changes the picture's shape, which the take cannot be told. */
  private frameOf(t: number, landmarks: Landmarks | null): PoseFrame {
    return frameMessage(t, landmarks, (this.camera?.aspect ?? 1) / (this.aspect ?? this.camera?.aspect ?? 1));
  }

  private abandon(): void {
    [this.unanswered, this.ownTake] = [0, 0];
    this.notify();
  }
}
