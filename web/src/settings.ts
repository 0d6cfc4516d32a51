/** The dancer's choices, kept in this browser. */

import type { Level, Mode } from "./messages";
import { Observable, useObserved } from "./ui/hooks";
import { visit } from "./visit";

const KEY = "coach.settings";
const VERSION = 1;

const DEFAULTS = {
  dancer: "Me",
  /** A dancer whose frames come from a bridge, or "" for this page's camera. */
  bridge: "",
  camera: "",
  /** The camera's pictures go to a server on this machine, to be tracked there. */
  trackOnServer: false,
  mode: "clock" as Mode,
  level: "normal" as Level,
  /** Show the dancer as a mirror would. It changes nothing that is judged. */
  mirrorView: true,
  /** The teacher is shown with left and right swapped, and the dancer is expected to do the same. */
  danceMirror: false,
  /** The coach works out which side the dancer dances, whatever is expected. */
  eitherSide: true,
  teacherVideo: true,
  /** The two side by side, the teacher alone, or the teacher's outline over the dancer. */
  layout: "side" as "side" | "teacher" | "over",
  /** Show the timing gauge and d* and d# at full size. */
  panels: false,
  /** Film each take, and keep the film in this browser. */
  film: false,
  /** Minutes that a lesson's sitting may last, or 0 for as long as it takes. */
  sitting: 0,
  countIn: true,
  speedUp: false,
  handsFree: true,
  speak: false,
  speechOffered: false,
  record: true,
  /** Seconds by which frames trail the music when the dancer is on time, by source. */
  latency: {} as Record<string, number>,
};

export type Settings = typeof DEFAULTS;

function stored(): { version?: number } & Partial<Settings> {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "{}") ?? {};
  } catch {
    return {};
  }
}

const chosen = (): Partial<Settings> => (stored().version === VERSION ? stored() : {});

/** A pupil's phone stands across the room, so it shows the teacher alone and speaks. Their link says who they are. */
const initial = (): Settings =>
  visit.pupil
    ? {
        ...DEFAULTS,
        layout: "teacher",
        speak: true,
        ...chosen(),
        dancer: visit.pupil,
        bridge: "",
        trackOnServer: false,
      }
    : { ...DEFAULTS, ...chosen() };

const changes = new Observable();
export const settings = initial();

/** A dancer's name, unless they are the one at this page and so are "you". */
export const whoIs = (dancer: string): string | undefined =>
  [DEFAULTS.dancer, settings.dancer].includes(dancer) ? undefined : dancer;

export function choose(changed: Partial<Settings>): void {
  Object.assign(settings, changed);
  try {
    if ((stored().version ?? 0) <= VERSION)
      localStorage.setItem(KEY, JSON.stringify({ ...chosen(), ...changed, version: VERSION }));
  } catch {
    // Private browsing: the choices last as long as the page.
  }
  changes.notify();
}

export function useSettings(): Settings {
  useObserved(changes);
  return settings;
}
