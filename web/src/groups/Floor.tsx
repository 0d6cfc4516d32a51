import { useMemo } from "preact/hooks";
import { tr } from "../catalogue";
import type { PersonInFilm } from "../messages";
import { useObserved } from "../ui/hooks";
import { calledOf, placeAt } from "./films";
import type { Playhead } from "./playhead";

/** Metres of room around everywhere that anyone stands. */
const ROOM = 0.7;
/** The share of the places at each end that may lie outside the picture, since a few are the tracker's mistakes. */
const STRAY = 0.01;

function extentOf(values: number[]): [from: number, to: number] {
  const sorted = values.toSorted((a, b) => a - b);
  const strays = Math.floor(STRAY * sorted.length);
  return [sorted[strays] - ROOM, sorted[sorted.length - 1 - strays] + ROOM];
}

const metres = ([from, to]: [number, number]): number[] =>
  Array.from({ length: Math.floor(to) - Math.ceil(from) + 1 }, (_, n) => Math.ceil(from) + n);

/** The spacing from above, with the camera at the bottom. Someone whose feet cannot be seen is left out. */
export function Floor({ people, playhead }: { people: PersonInFilm[]; playhead: Playhead }) {
  useObserved(playhead);
  const extents = useMemo(() => {
    const places = people.flatMap(({ floor, dismissed }) => (dismissed ? [] : floor.filter((place) => place !== null)));
    return places.length ? [0, 1].map((axis) => extentOf(places.map((place) => place[axis]))) : null;
  }, [people]);
  if (!extents) return <p class="quiet">{tr("Nobody's feet can be seen, so the spacing cannot be shown.")}</p>;

  const [[left, right], [near, far]] = extents;
  const radius = Math.max(right - left, far - near) / 24;
  return (
    <figure class="panel stack floor">
      <svg viewBox={`${left} ${-far} ${right - left} ${far - near}`} role="img" aria-label={tr("Spacing from above")}>
        {metres(extents[0]).map((x) => (
          <line key={x} x1={x} x2={x} y1={-far} y2={-near} />
        ))}
        {metres(extents[1]).map((away) => (
          <line key={away} x1={left} x2={right} y1={-away} y2={-away} />
        ))}
        {people.map((person) => {
          const place = !person.dismissed && placeAt(person.floor, playhead.time);
          return (
            place && (
              <g key={person.number} transform={`translate(${place[0]} ${-place[1]}) scale(${radius / 10})`}>
                <title>{calledOf(person)}</title>
                <circle r={10} />
                <text>{person.number}</text>
              </g>
            )
          );
        })}
      </svg>
      <figcaption class="quiet">
        {tr("From above, with the camera below. It is an estimate, and a square is about a metre.")}
      </figcaption>
    </figure>
  );
}
