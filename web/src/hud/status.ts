import { tr } from "../catalogue";
import type { Feedback } from "../messages";
import type { Feed } from "./feed";

export interface Status {
  /** For styles and tests. */
  name: Feedback["state"] | "connecting" | "disconnected" | "silent";
  label: string;
  /** What to show in the cue's place when there is no cue. */
  headline: string;
  /** What a lesson said of the last pass, to stand above a headline that is its correction. */
  verdict?: string;
}

export const STATE_LABELS: Record<Feedback["state"], string> = {
  waiting: tr("Waiting"),
  following: tr("Following"),
  paused: tr("Paused"),
  lost: tr("Lost"),
  finished: tr("Finished"),
};

const HEADLINES: Record<Feedback["state"], string> = {
  waiting: tr("Start when you're ready"),
  following: "",
  paused: tr("Take your time"),
  lost: tr("I've lost you. Pick it up anywhere"),
  finished: tr("That's the end"),
};

/** The state of the dancer, or of our connection to them. */
export function statusOf(feed: Feed): Status {
  if (feed.connection === "connecting") return { name: "connecting", label: tr("Connecting"), headline: "" };
  if (feed.connection === "closed")
    return { name: "disconnected", label: tr("Disconnected"), headline: tr("Reconnecting to the server…") };
  if (feed.take && !feed.take.live) return { name: "finished", label: tr("Finished"), headline: "" };
  if (feed.silent && feed.take)
    return { name: "silent", label: tr("No signal"), headline: tr("No frames are arriving") };
  const feedback = feed.feedback;
  if (!feedback)
    return { name: "waiting", label: tr("Waiting"), headline: tr("Waiting for {dancer}", { dancer: feed.dancer }) };
  const { state } = feedback;
  let headline = HEADLINES[state];
  if (!feed.take?.start.reference) headline = tr("Choose a dance");
  else if (feedback.unseen.length === 5) headline = tr("Step into view");
  else if (feedback.due !== null && state !== "finished") headline = "";
  return { name: state, label: STATE_LABELS[state], headline };
}
