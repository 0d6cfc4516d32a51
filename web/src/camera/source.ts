import { Line } from "../api";
import { Feed } from "../hud/feed";
import type { Clock, Lap, Start } from "../messages";
import { Observable } from "../ui/hooks";
import { Camera } from "./camera";

export interface SourceChoice {
  dancer: string;
  /** A dancer whose frames come from a bridge, or "" for this page's camera. */
  bridge: string;
  camera: string;
}

/** A dancer whom this page directs: one in front of its camera, or one whose frames come from a bridge. */
export class Source extends Observable {
  readonly feed: Feed;
  readonly camera: Camera | null = null;
  private readonly line: Line | null = null;
  private start: Start = { type: "start" };

  constructor(choice: SourceChoice) {
    super();
    this.feed = new Feed(choice.bridge || choice.dancer);
    this.feed.subscribe(() => this.notify());
    if (choice.bridge) return;
    const line = new Line(`capture/${encodeURIComponent(choice.dancer)}`, {
      open: () => this.begin(this.start),
      close: () => {},
      message: (data) => {
        this.feed.refusal = JSON.parse(data).message.replace(/^no take has started: /, "");
        this.notify();
      },
    });
    [this.line, this.camera] = [line, new Camera(choice.camera)];
    this.camera.subscribe(() => this.notify());
    let retryAt = 0;
    this.camera.onFrame = (t, landmarks) => {
      if (this.feed.refusal && t > retryAt) {
        retryAt = t + 2; // the name may have come free
        this.begin(this.start);
      }
      line.send({ t, points: landmarks?.world ?? [] });
    };
  }

  /** Whether frames are reaching the server. */
  get ready(): boolean {
    return (
      this.feed.connection === "open" &&
      Boolean(this.feed.take?.live) &&
      (!this.camera || (this.camera.state === "running" && !this.feed.refusal))
    );
  }

  /** What this source's measured delay is kept under. */
  get name(): string {
    return this.camera ? "camera" : `bridge ${this.feed.dancer}`;
  }

  /** Ends the take that is going on and begins another. With no reference, the dancer is only shown. */
  begin(start: Start = { type: "start" }): void {
    this.start = start;
    if (this.line) this.line.send({ ...start, layout: "mediapipe" });
    else this.feed.steer(start);
  }

  /** A clock's `t` is on this page's clock; for a bridge, the server translates it. */
  tell(message: Clock | Lap): void {
    if (this.line) this.line.send(message);
    else this.feed.steer(message);
  }

  close(): void {
    if (!this.line && this.start.reference) this.begin();
    this.camera?.close();
    this.line?.close();
    this.feed.close();
  }
}
