import { useRef, useState } from "preact/hooks";
import { tr } from "../catalogue";
import type { Click } from "../messages";
import { clockTime } from "../words";

interface Props {
  src: string;
  /** Seconds into the video at which to open it. */
  at: number;
  /** Those who were found at that moment. */
  people?: Click[];
  onPick(click: Click): void;
}

export const clickOn = (name?: string): string => (name ? tr("Click on {name}", { name }) : tr("Click on yourself"));

/** A frame of a video, in which to click on a person. The arrow keys and Enter do it too. */
export function PersonPicker({ src, at, people = [], onPick }: Props) {
  const video = useRef<HTMLVideoElement>(null);
  const [t, setTime] = useState(at);
  const [duration, setDuration] = useState(at);
  const [aim, setAim] = useState({ x: 0.5, y: 0.45 });
  const seek = (to: number) => {
    setTime(to);
    if (video.current) video.current.currentTime = to;
  };
  const within = (share: number) => Math.min(Math.max(share, 0), 1);
  const click = (event: MouseEvent) => {
    const box = (event.currentTarget as HTMLElement).getBoundingClientRect();
    const pointed = {
      x: within((event.clientX - box.left) / box.width),
      y: within((event.clientY - box.top) / box.height),
    };
    onPick({ ...(event.detail ? pointed : aim), t });
  };
  const steer = (event: KeyboardEvent) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!step) return;
    event.preventDefault();
    setAim({ x: within(aim.x + 0.03 * step[0]), y: within(aim.y + 0.03 * step[1]) });
  };
  const placed = ({ x, y }: { x: number; y: number }) => ({ left: `${100 * x}%`, top: `${100 * y}%` });
  return (
    <>
      <div class="picker">
        <video
          ref={video}
          src={src}
          muted
          playsInline
          preload="auto"
          onLoadedMetadata={(event) => {
            setDuration(event.currentTarget.duration);
            seek(t);
          }}
        />
        <button
          type="button"
          class="anywhere"
          aria-label={tr("The dancer in the picture")}
          onClick={click}
          onKeyDown={steer}
        >
          <i style={placed(aim)} />
        </button>
        {t === at &&
          people.map((person, n) => (
            <button
              key={person.x}
              type="button"
              class="person"
              style={placed(person)}
              aria-label={tr("Person {n} from the left", { n: n + 1 })}
              onClick={() => onPick(person)}
            >
              {n + 1}
            </button>
          ))}
      </div>
      <label class="field">
        <span>{tr("At {t}", { t: clockTime(t, true) })}</span>
        <input
          type="range"
          min={0}
          max={duration}
          step={0.01}
          value={t}
          onInput={(event) => seek(event.currentTarget.valueAsNumber)}
        />
      </label>
    </>
  );
}
