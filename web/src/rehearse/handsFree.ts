/** Starting and being coached without touching or reading the screen. */

import { J, type Joints, seen } from "../body/joints";
import { worded } from "../catalogue";
import type { Cue } from "../messages";
import { speak } from "../ui/voice";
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
    if (text !== this.said && text) speak(text);
    this.said = text;
  }
}
