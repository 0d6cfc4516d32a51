/** Groups' films on the server, and the words for what is found in them. */

import { get } from "../api";
import { tr, worded } from "../catalogue";
import { type GroupSummary, type PersonInFilm, PLACE_STEP } from "../messages";
import { useLoaded } from "../ui/hooks";
import { visit } from "../visit";

/** The oldest first. A pupil's link opens none. */
export const useGroups = () => useLoaded(async () => (visit.pupil ? [] : get<GroupSummary[]>("groups")), "groups");

/** The names of the groups in whose `films` a dancer is. */
export const groupsWith = (dancer: string, films: GroupSummary[]): string[] => [
  ...new Set(films.filter(({ results }) => results.some(({ name }) => name === dancer)).map(({ name }) => name)),
];

export const calledOf = ({ name, number }: PersonInFilm): string =>
  name ?? worded({ key: "group.dancer", args: { number } });

/** Seconds. Less than this is within what a lag can be measured to. */
const ON_TIME = 0.045;

export function lagWords(lag: number | null): string {
  if (lag === null) return "–";
  const ms = 10 * Math.round(Math.abs(lag) * 100);
  if (Math.abs(lag) < ON_TIME) return tr("with the group");
  return lag > 0 ? tr("{ms} ms behind", { ms }) : tr("{ms} ms ahead", { ms });
}

export const dayOf = (seconds: number): string =>
  new Date(seconds * 1000).toLocaleDateString(undefined, { dateStyle: "medium" });

/** One of someone's boxes or places on the floor at any time, between the two that are nearest. */
export function placeAt<Place extends number[]>(places: Array<Place | null>, time: number): Place | null {
  const index = Math.min(Math.floor(time / PLACE_STEP), places.length - 1);
  const before = places[index];
  const after = places[index + 1];
  if (!before || !after) return before ?? null;
  const share = time / PLACE_STEP - index;
  return before.map((value, axis) => value + share * (after[axis] - value)) as Place;
}
