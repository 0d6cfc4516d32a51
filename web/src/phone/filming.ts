/** On the phone: its camera, and the line to the computer. */

import { Line } from "../api";
import { Camera } from "../camera/camera";
import type { Landmarks } from "../camera/protocol";
import type { Paired, PhoneFrame, PhoneTrouble, Ping, Pong } from "../messages";
import { Observable } from "../ui/hooks";

const KEY = "coach.secret";
/** The server has closed the line for good. */
const REFUSED = 4001;
/** Seconds between pictures, for someone who has asked to send them; and without a ping, before the line is dead. */
const PICTURE_EVERY = 0.15;
const SILENCE = 4;

export type Facing = "user" | "environment";

const now = (): number => performance.now() / 1000;

export class Filming extends Observable {
  connection: "connecting" | "open" | "refused" = "connecting";
  camera: Camera;
  facing: Facing = "user";
  sendsPicture = false;
  private line = this.connect();
  private heardAt = now();
  private picturedAt = 0;

  constructor() {
    super();
    // The code leaves the address, so that it is not shared or tried again by mistake.
    if (location.hash) sessionStorage.setItem(KEY, location.hash.slice(1));
    history.replaceState(null, "", location.pathname);
    // A new code that is opened in this tab changes only the fragment, which loads nothing.
    window.addEventListener("hashchange", () => location.reload());
    this.camera = this.openCamera();
    document.addEventListener("visibilitychange", () => {
      if (document.hidden) this.complain("hidden");
      else if (this.camera.state === "failed") this.face(this.facing); // a locked screen takes the camera away
    });
    setInterval(() => this.checkLine(), 1000);
  }

  face(facing: Facing): void {
    if (this.connection === "refused") return;
    this.camera.close();
    this.facing = facing;
    this.camera = this.openCamera();
    this.notify();
  }

  sendPicture(on: boolean): void {
    this.sendsPicture = on;
    this.notify();
  }

  private openCamera(): Camera {
    const camera = new Camera("", false, this.facing);
    camera.onFrame = (t, landmarks) => this.sendFrame(t, landmarks);
    camera.album = {
      wants: (t) => this.sendsPicture && t - this.picturedAt > PICTURE_EVERY && !this.line.crowded,
      keep: ({ t, picture }) => {
        this.picturedAt = t;
        picture.toBlob((jpeg) => jpeg && this.line.sendRaw(jpeg), "image/jpeg", 0.6);
      },
    };
    camera.subscribe(() => {
      if (camera.state === "failed") this.complain(document.hidden ? "hidden" : "camera");
      this.notify();
    });
    return camera;
  }

  private sendFrame(t: number, landmarks: Landmarks | null): void {
    const { aspect } = this.camera;
    if (document.hidden || !aspect || this.connection !== "open") return;
    const { world = null, picture = null } = landmarks ?? {};
    this.line.send({ type: "frame", t, aspect, world, picture } satisfies PhoneFrame);
  }

  private complain(why: PhoneTrouble["why"]): void {
    if (this.connection === "open") this.line.send({ type: "trouble", why } satisfies PhoneTrouble);
  }

  private connect(): Line {
    const line: Line = new Line("frames", {
      open: () => line.sendRaw(sessionStorage.getItem(KEY) ?? ""),
      close: (code) => {
        this.connection = code === REFUSED ? "refused" : "connecting";
        if (code === REFUSED) for (const part of [line, this.camera]) part.close();
        this.notify();
      },
      message: (data) => {
        const message: Ping | Paired = JSON.parse(data);
        this.heardAt = now();
        if (message.type === "ping") return line.send({ type: "pong", sent: message.sent, t: now() } satisfies Pong);
        sessionStorage.setItem(KEY, message.secret);
        this.connection = "open";
        this.notify();
      },
    });
    return line;
  }

  /** A line whose Wi-Fi has gone can seem open for minutes. */
  private checkLine(): void {
    if (this.connection !== "open" || now() - this.heardAt < SILENCE) return;
    this.line.close();
    this.connection = "connecting";
    this.line = this.connect();
    this.notify();
  }
}
