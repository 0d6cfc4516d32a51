/** Starting and being coached without touching or reading the screen. */

import { J, type Joints, seen } from "../body/joints";
import { language, worded } from "../catalogue";
import type { Cue } from "../messages";

/** Seconds for which hands are held above the head. */
const HOLD = 1.5;

/** Notices these hands, and no other, held up. They must come down before it counts again, since dances end so too. */
export class RaisedHands {
  /** From 0 to 1. */
  held = 0;
  private since = Number.NaN;
  private armed = false;

  constructor(private readonly hands: "both" | "left" | "right") {}

  /** True at the moment that the pose has been held long enough. */
  update(joints: Joints, time: number): boolean {
    const top = seen(joints, J.head) ? joints[4 * J.head + 1] : joints[4 * J.left_shoulder + 1] + 0.2;
    const [left, right] = [J.left_wrist, J.right_wrist].map(
      (wrist) => seen(joints, wrist) && joints[4 * wrist + 1] > top,
    );
    const up = left === (this.hands !== "right") && right === (this.hands !== "left");
    this.armed ||= !up;
    if (!up || !this.armed) this.since = time;
    this.held = Math.min((time - this.since) / HOLD, 1);
    if (!(this.held >= 1)) return false;
    this.reset();
    return true;
  }

  reset(): void {
    [this.armed, this.held] = [false, 0];
  }
}

/** Speaks each new cue once. */
export class Speaker {
  private said = "";

  update(cue: Cue | null): void {
    const text = worded(cue?.saying, cue?.text);
    if (text !== this.said && text) this.say(text);
    this.said = text;
  }

  say(text: string): void {
    if (!("speechSynthesis" in window)) return;
    const speech = Object.assign(new SpeechSynthesisUtterance(text), { lang: language, rate: 1.1 });
    // Some voices send their text to a server.
    speech.voice =
      speechSynthesis.getVoices().find((voice) => voice.localService && voice.lang.startsWith(language)) ?? null;
    speechSynthesis.cancel();
    speechSynthesis.speak(speech);
  }
}
