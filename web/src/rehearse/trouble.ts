/** Why the music should not play on as if there were coaching. */

import type { Source } from "../camera/source";
import { tr } from "../catalogue";
import type { Player } from "./player";

export interface Trouble {
  reason: string;
  /** Whether it goes away without the dancer's pressing anything, so that a lesson can go on by itself. */
  passes: boolean;
}

const lasting = (reason: string): Trouble => ({ reason, passes: false });
const passing = (reason: string): Trouble => ({ reason, passes: true });

const NO_SERVER = passing(tr("The connection to the server was lost"));
export const NOBODY = passing(tr("I can't see you, so I'll wait"));
export const OTHER_LIMBS = passing(tr("What is judged has changed"));

/** Null if there is none. Someone who is only `watching` needs no camera, and no server unless it is `teaching`. */
export function troubleWith(source: Source, player: Player, { watching = false, teaching = false }): Trouble | null {
  const { feed, camera } = source;
  if (player.refused) return lasting(tr("The music could not start"));
  if (watching && !teaching) return null;
  if (!watching && source.blind) return lasting(tr("The camera stopped"));
  if (!watching && source.webcam && document.hidden)
    return lasting(tr("The camera cannot be tracked while this page is hidden"));
  if (camera?.pause && camera.pauseLasts) return lasting(camera.pause);
  if (feed.connection === "closed") return NO_SERVER;
  if (camera?.pause) return passing(camera.pause);
  if (feed.refusal && (teaching || !source.inOwnTake))
    return lasting(tr("The server said: {refusal}", { refusal: feed.refusal }));
  if (watching) return null;
  if (source.inOwnTake) return teaching && feed.silent ? NOBODY : null;
  return camera ? NO_SERVER : passing(tr("{dancer}'s bridge has stopped sending", { dancer: feed.dancer }));
}
