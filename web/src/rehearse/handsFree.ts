/** Starting and being coached without touching or reading the screen. */

import { J, type Joints, seen } from "../body/joints";
import { language, worded } from "../catalogue";
import type { Cue } from "../messages";
import { Hold } from "./hold";

/** Notices these hands, and no other, held above the head. */
export class RaisedHands extends Hold {
  constructor(private readonly hands: "both" | "left" | "right") {
    super();
  }

  /** True at the moment that the pose has been held long enough. */
  update(joints: Joints, time: number): boolean {
    const top = seen(joints, J.head) ? joints[4 * J.head + 1] : joints[4 * J.left_shoulder + 1] + 0.2;
    const [left, right] = [J.left_wrist, J.right_wrist].map(
      (wrist) => seen(joints, wrist) && joints[4 * wrist + 1] > top,
    );
    return this.count(left === (this.hands !== "right") && right === (this.hands !== "left"), time);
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
