/** This page's phone. There is one for all its pages, so the dancer pairs it only once. */

import { Line } from "../api";
import { tr, worded } from "../catalogue";
import type { Pairing, PhoneFrame, PhoneTrouble, Pong, Refusal } from "../messages";
import { now } from "../rehearse/clicks";
import { Observable } from "../ui/hooks";
import { sentence } from "../words";
import { Clocks } from "./clocks";

const KEY = "coach.phone";
/** Milliseconds between asking the phone its time. */
const PING_EVERY = 100;
/** Tells the server that the page has done with the phone, and is not just reloading. */
const DONE = 4000;

class PhoneLink extends Observable {
  pairing: Pairing | null = null;
  problem = "";
  /** Whether a phone is the camera. That lasts until the dancer says otherwise, so no webcam comes on by itself. */
  chosen = false;
  /** Whether a phone has joined, and may still send or come back. */
  paired = false;
  trouble: PhoneTrouble["why"] | null = null;
  /** Called with each frame, timed on this page's clock; and with each picture, if the phone was asked to send them. */
  onFrame: (frame: PhoneFrame) => void = () => {};
  onPicture: (jpeg: Blob) => void = () => {};
  private line: Line | null = null;
  private timer = 0;
  private clocks = new Clocks();

  /** Has the server listen for a phone, or with its `id` takes up the pairing from before a reload. */
  open(id = ""): void {
    this.close();
    const line = new Line(id ? `phone?pair=${id}` : "phone", {
      open: () => {},
      close: () => {},
      message: (data) => this.receive(JSON.parse(data), line),
      blob: (jpeg) => this.onPicture(jpeg),
    });
    this.line = line;
    this.paired = id !== "";
    this.chosen ||= this.paired;
    this.timer = window.setInterval(() => this.paired && line.send({ type: "ping", sent: now() }), PING_EVERY);
  }

  /** Goes back to this computer's own camera. */
  giveUp(): void {
    this.chosen = false;
    sessionStorage.removeItem(KEY);
    this.close();
  }

  close(problem = ""): void {
    clearInterval(this.timer);
    this.line?.close(DONE);
    Object.assign(this, { line: null, pairing: null, paired: false, trouble: null, problem, clocks: new Clocks() });
    this.notify();
  }

  private receive(message: Pairing | PhoneFrame | PhoneTrouble | Pong | Refusal, line: Line): void {
    if (message.type === "pong") this.clocks.add(message.sent, message.t, now());
    else if (message.type === "frame") {
      const t = this.clocks.ours(message.t);
      this.trouble = null;
      if (Number.isFinite(t)) this.onFrame({ ...message, t });
    } else if (message.type === "trouble") this.trouble = message.why;
    else if (message.type === "error") this.close(sentence(worded(message.saying, message.message)));
    else if (message.state === "expired") this.close(tr("The code has expired."));
    else {
      line.path = `phone?pair=${message.id}`;
      this.pairing = message;
      this.paired = message.state === "joined" || message.state === "away";
      this.chosen ||= this.paired;
      if (this.paired) sessionStorage.setItem(KEY, message.id);
      this.notify();
    }
  }
}

export const phone = new PhoneLink();

const earlier = sessionStorage.getItem(KEY);
if (earlier) phone.open(earlier);
