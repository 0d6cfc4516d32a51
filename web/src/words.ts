/** Numbers and names as a person reads them. */

import { tr, worded } from "./catalogue";
import type { Aside, Cue, Fault, Level, Report } from "./messages";

/** Such as 1:04, or 1:04.5 with `tenths`. */
export function clockTime(seconds: number, tenths = false): string {
  const whole = Math.max(tenths ? Math.round(seconds * 10) / 10 : Math.floor(seconds + 1e-6), 0);
  return `${Math.floor(whole / 60)}:${(whole % 60).toFixed(tenths ? 1 : 0).padStart(tenths ? 4 : 2, "0")}`;
}

/** A limb or another part of the body. */
export const spoken = (name: string): string => tr(`part.${name}`);

export const LEVELS: Record<Level, string> = { beginner: tr("Beginner"), normal: tr("Normal"), strict: tr("Strict") };

export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const phraseName = (name: string): string => (name.length <= 2 ? tr("Phrase {name}", { name }) : name);

export const dateTime = (seconds: number): string =>
  new Date(seconds * 1000).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

const FAULT_NAMES: Record<Fault["kind"], string> = {
  wrong_move: tr("Wrong move"),
  wrong_limb: tr("Wrong limb"),
  incomplete: tr("Not finished"),
  timing: tr("Timing"),
  facing: tr("Turn"),
};

/** Other kinds of cue are notices. */
export const isFault = (kind: Cue["kind"]): kind is Fault["kind"] => kind in FAULT_NAMES;

/** The kind of a fault; or for one of something finer than a limb, that part. */
export const faultName = ({ kind, part }: Pick<Fault, "kind" | "part">): string =>
  part ? sentence(spoken(part === "face" ? "head" : part)) : FAULT_NAMES[kind];

/** How to mend a fault: its correction, or else its cue. */
export const remedyOf = ({ correction, saying, cue }: Fault, who?: string): string =>
  worded(correction?.saying ?? saying, cue, who);

/** How large a fault is, where that can be said. */
export function measureOf(fault: Fault): string {
  if (fault.offset_ms !== null) return tr("{ms} ms", { ms: Math.round(Math.abs(fault.offset_ms) / 10) * 10 });
  return fault.reach === null || fault.part === "level"
    ? ""
    : tr("{reach}% of the movement", { reach: Math.round(fault.reach * 20) * 5 });
}

/** The distance that has more of a fault, if it is a fault of the pose. */
export function explainedBy({ d_star, d_sharp }: Fault): "d_star" | "d_sharp" | null {
  if (d_star === null || d_sharp === null || d_star === d_sharp) return null;
  return d_sharp > d_star ? "d_sharp" : "d_star";
}

/** What that says of it. */
export function explanationOf(fault: Fault): string {
  const measure = explainedBy(fault);
  if (measure === "d_sharp") return tr("d#: a shape not in this phrase");
  if (!measure) return "";
  return fault.kind === "incomplete" ? tr("d*: the right move, too small") : tr("d*: a shape from another count");
}

/** Such as "3 s not seen"; "" if that is under a second. A score is never shown without it. */
export const notSeen = (seconds: number): string =>
  seconds >= 1 ? tr("{seconds} s not seen", { seconds: Math.round(seconds) }) : "";

export const notSeenIn = (report: Report): string =>
  notSeen(report.unseen_seconds + report.lost_seconds + report.unclear_seconds + report.slow_seconds);

/** What a score is for, such as "70% of the dance, with 3 s not seen". */
export function shareDanced(report: Report): string {
  const share = tr("{coverage}% of the dance", { coverage: Math.round(100 * report.coverage) });
  const missed = notSeenIn(report);
  return missed ? tr("{share}, with {missed}", { share, missed }) : share;
}

/** What a score leaves out at the dancer's wish, such as "seated, without the left arm"; "" if nothing. */
export function leftOut({ seated, aside = [] }: { seated?: boolean | null; aside?: Aside[] }): string {
  const limbs = aside.filter((limb) => !(seated && limb.endsWith("leg")));
  const without = limbs.map((limb) => tr("without the {limb}", { limb: spoken(limb) }));
  return [...(seated ? [tr("seated")] : []), ...without].join(", ");
}

export const messageOf = (error: unknown): string => sentence(error instanceof Error ? error.message : String(error));

export const OTHER_METHOD = tr("Two versions of coach judged these takes, and their scores do not compare.");

const JOINT_WORDS: Record<string, string> = { wrist: "hand", ankle: "foot", pelvis: "hips" };

/** A joint as a teacher would name it. */
export const jointName = (joint: string): string =>
  spoken(joint.replace(/[a-z]+/g, (word) => JOINT_WORDS[word] ?? word));
