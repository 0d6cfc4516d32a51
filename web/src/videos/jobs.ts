/** The server's work on videos. It goes on when the page is closed. */

import { get, remove, send } from "../api";
import { tr, worded } from "../catalogue";
import type { Click, Job, NewJob } from "../messages";
import { useLoaded } from "../ui/hooks";
import { sentence } from "../words";

const EVERY_MS = 600;

export const useJobs = () => useLoaded(() => get<Job[]>("jobs"), "jobs", EVERY_MS);

export const startJob = (job: NewJob): Promise<Job> => send("POST", "jobs", job);

export const resumeJob = (job: Job, clicks: Click[] = []): Promise<Job> => send("POST", `jobs/${job.id}`, clicks);

/** Goes on with everyone in its video, as the group of this name. */
export const takeEveryone = (job: Job, group: string): Promise<Job> => send("POST", `jobs/${job.id}/everyone`, group);

export const removeJob = (job: Job): Promise<unknown> => remove(`jobs/${job.id}`);

export const videoOf = (job: Job): string => `/api/jobs/${job.id}/video?${job.playable}`;

export const isWorking = ({ stage }: Job): boolean => !["choosing", "done", "failed"].includes(stage);

/** Why it has failed; "" if it has not. */
export const problemOf = (job?: Job): string => sentence(worded(job?.problem_saying, job?.problem ?? ""));

const DOING: Partial<Record<Job["stage"], string>> = {
  waiting: tr("Waiting its turn"),
  converting: tr("Converting it so that it plays here"),
  tracking: tr("Finding the dancer in each frame"),
  refining: tr("Tracking it again, more exactly"),
  exporting: tr("Making the video"),
};

export const doingOf = ({ stage, asked }: Job): string =>
  stage === "tracking" && asked.kind === "group" ? tr("Following everyone in it") : (DOING[stage] ?? "");
