/** Who is at this page: the teacher, or a pupil who came by their link. */

import { get, send } from "./api";
import { isAway } from "./away";
import type { Visit } from "./messages";
import { Observable } from "./ui/hooks";

/** Milliseconds between tries while the server is away. */
const RETRY = 1000;

/** A browser that has no token is shown nothing but the question for one. */
async function asked(): Promise<Visit> {
  while (true) {
    try {
      return await get<Visit>("visit");
    } catch (error) {
      if (!isAway(error)) return { pupil: null, door: null, public: false };
      await new Promise((resolve) => setTimeout(resolve, RETRY));
    }
  }
}

export const visit = Object.assign(new Observable(), await asked());

/** The door may have been opened on another page, or closed by a restart. */
export async function lookAtTheDoor(): Promise<void> {
  const { door } = await get<Visit>("visit");
  Object.assign(visit, { door }).notify();
}

/** Lets pupils' phones in from this network, or no longer. */
export async function admitPupils(on: boolean): Promise<void> {
  Object.assign(visit, await send<Visit>("PUT", "door", { on })).notify();
}
