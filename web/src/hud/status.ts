import type { Feedback } from "../messages";
import type { Feed } from "./feed";

export interface Status {
  /** For styles and tests. */
  name: Feedback["state"] | "connecting" | "disconnected" | "silent";
  label: string;
  /** What to show in the cue's place when there is no cue. */
  headline: string;
}

export const STATE_LABELS: Record<Feedback["state"], string> = {
  waiting: "Waiting",
  following: "Following",
  paused: "Paused",
  lost: "Lost",
  finished: "Finished",
};

const HEADLINES: Record<Feedback["state"], string> = {
  waiting: "Start when you're ready",
  following: "",
  paused: "Take your time",
  lost: "I've lost you. Pick it up anywhere",
  finished: "That's the end",
};

/** The state of the dancer, or of our connection to them. */
export function statusOf(feed: Feed): Status {
  if (feed.connection === "connecting") return { name: "connecting", label: "Connecting", headline: "" };
  if (feed.connection === "closed")
    return { name: "disconnected", label: "Disconnected", headline: "Reconnecting to the server…" };
  if (feed.take && !feed.take.live) return { name: "finished", label: "Finished", headline: "" };
  if (feed.silent && feed.take) return { name: "silent", label: "No signal", headline: "No frames are arriving" };
  const feedback = feed.feedback;
  if (!feedback) return { name: "waiting", label: "Waiting", headline: `Waiting for ${feed.dancer}` };
  const { state } = feedback;
  let headline = HEADLINES[state];
  if (!feed.take?.start.reference) headline = "Choose a dance";
  else if (feedback.unseen.length === 5) headline = "Step into view";
  else if (feedback.due !== null && state !== "lost" && state !== "finished") headline = "";
  return { name: state, label: STATE_LABELS[state], headline };
}
