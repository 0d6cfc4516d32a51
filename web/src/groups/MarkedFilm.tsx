import { tr, worded } from "../catalogue";
import type { GroupDetail } from "../messages";
import { useObserved } from "../ui/hooks";
import { calledOf, placeAt } from "./films";
import type { Playhead } from "./playhead";

interface Props {
  group: GroupDetail;
  playhead: Playhead;
  /** The number of whoever has been clicked on. */
  chosen: number | null;
  choose(number: number | null): void;
}

/** The film, with a name over each dancer and a mark on whoever is off. */
export function MarkedFilm(props: Props) {
  const { group, playhead } = props;
  return (
    <div class="marked-film" style={{ "--aspect": String(group.aspect) }}>
      {/* biome-ignore lint/a11y/useMediaCaption: it is the user's own video */}
      <video
        ref={playhead.attach}
        src={`/api/groups/${group.summary.id}/film`}
        aria-label={tr("The group's film")}
        controls
        controlsList="nofullscreen"
        playsInline
        preload="auto"
      />
      <Marks {...props} />
    </div>
  );
}

function Marks({ group: { people, findings }, playhead, chosen, choose }: Props) {
  useObserved(playhead);
  const { time } = playhead;
  const stretch = findings.choreographed.find(({ start, end }) => start <= time && time <= end);
  return (
    <>
      {people.map((person) => {
        const box = placeAt(person.boxes, time);
        if (!box) return null;
        const [left, top, right, bottom] = box.map((share) => 100 * share);
        const placing = findings.dancers.find(({ number }) => number === person.number);
        const off = placing?.off.some(([start, end]) => start <= time && time <= end) ?? false;
        return (
          <div
            key={person.number}
            class="mark"
            data-off={off}
            data-dismissed={person.dismissed}
            data-chosen={person.number === chosen}
            style={{ left: `${left}%`, top: `${top}%`, width: `${right - left}%`, height: `${bottom - top}%` }}
          >
            <button
              type="button"
              aria-label={off ? tr("{name}, who is off", { name: calledOf(person) }) : calledOf(person)}
              aria-pressed={person.number === chosen}
              onClick={() => choose(person.number === chosen ? null : person.number)}
            >
              {person.name ?? person.number}
            </button>
          </div>
        );
      })}
      {stretch && <p class="stretch-name">{worded({ key: `group.${stretch.kind}` })}</p>}
    </>
  );
}
