/** Numbers and names as a person reads them. */

import type { Cue, Fault, Report } from "./messages";

/** Such as 1:04, or 1:04.5 with `tenths`. */
export function clockTime(seconds: number, tenths = false): string {
  const whole = Math.max(tenths ? Math.round(seconds * 10) / 10 : Math.floor(seconds + 1e-6), 0);
  return `${Math.floor(whole / 60)}:${(whole % 60).toFixed(tenths ? 1 : 0).padStart(tenths ? 4 : 2, "0")}`;
}

export const spoken = (name: string): string => name.replaceAll("_", " ");

export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const phraseName = (name: string): string => (name.length <= 2 ? `Phrase ${name}` : name);

export const dateTime = (seconds: number): string =>
  new Date(seconds * 1000).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

const FAULT_NAMES: Record<Fault["kind"], string> = {
  wrong_move: "Wrong move",
  wrong_limb: "Wrong limb",
  incomplete: "Not finished",
  timing: "Timing",
  facing: "Turn",
};

/** Other kinds of cue are notices. */
export const isFault = (kind: Cue["kind"]): kind is Fault["kind"] => kind in FAULT_NAMES;

/** The kind of a fault; or for one of something finer than a limb, that part. */
export const faultName = ({ kind, part }: Pick<Fault, "kind" | "part">): string =>
  part ? sentence(spoken(part === "face" ? "head" : part)) : FAULT_NAMES[kind];

/** How large a fault is, where that can be said. */
export function measureOf(fault: Fault): string {
  if (fault.offset_ms !== null) return `${Math.round(Math.abs(fault.offset_ms) / 10) * 10} ms`;
  return fault.reach === null || fault.part === "level" ? "" : `${Math.round(fault.reach * 20) * 5}% of the movement`;
}

/** Such as "40% of the dance". */
export const shareDanced = ({ coverage }: Report): string => `${Math.round(100 * coverage)}% of the dance`;

export const messageOf = (error: unknown): string => sentence(error instanceof Error ? error.message : String(error));

export const OTHER_METHOD = "Two versions of coach judged these takes, and their scores do not compare.";

const JOINT_WORDS: Record<string, string> = { wrist: "hand", ankle: "foot", pelvis: "hips", neck: "shoulders" };

/** A joint as a teacher would name it. */
export const jointName = (joint: string): string =>
  joint.replace(/[a-z]+/g, (word) => JOINT_WORDS[word] ?? word).replace("_", " ");
