/** Starting and being coached without touching or reading the screen. */

import { useEffect } from "preact/hooks";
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

/** Milliseconds for which help must hold before it is spoken. A lesson starts by itself sooner than this. */
const SETTLED = 2500;

/** Speaks what a dancer must do before the music can start. They may be too far off to read it. */
export function useSpokenHelp(help: string): void {
  useEffect(() => {
    const timer = setTimeout(() => help && speak(help), SETTLED);
    return () => clearTimeout(timer);
  }, [help]);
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
