import { useEffect, useRef, useState } from "preact/hooks";
import { tr } from "../catalogue";
import { Dialog, Select } from "../ui/parts";
import { clockTime } from "../words";

export const SPEEDS = [0.25, 0.5, 0.75, 1].map((speed) => [speed, `${speed * 100}%`] as const);

/** A video to watch, slow down and loop while it is being tracked. */
export function Watcher({ title, src, onClose }: { title: string; src: string; onClose(): void }) {
  const video = useRef<HTMLVideoElement>(null);
  const [speed, setSpeed] = useState(1);
  const [[from, to], setLoop] = useState([0, Number.POSITIVE_INFINITY]);
  useEffect(() => {
    const timer = setInterval(() => {
      const media = video.current;
      if (media && !media.paused && (media.currentTime >= to || media.currentTime < from - 0.1))
        media.currentTime = from;
    }, 30);
    return () => clearInterval(timer);
  }, [from, to]);
  const here = () => video.current?.currentTime ?? 0;
  const looping = from > 0 || Number.isFinite(to);
  return (
    <Dialog title={title} onClose={onClose}>
      {/* biome-ignore lint/a11y/useMediaCaption: it is the user's own video */}
      <video ref={video} class="whole" src={src} controls autoPlay loop playsInline />
      <div class="row">
        <Select
          label={tr("Speed")}
          value={speed}
          options={SPEEDS}
          set={(chosen) => {
            setSpeed(chosen);
            if (video.current) video.current.playbackRate = chosen;
          }}
        />
        <button type="button" onClick={() => setLoop([here(), to > here() + 0.3 ? to : Number.POSITIVE_INFINITY])}>
          {tr("Loop from here")}
        </button>
        <button type="button" onClick={() => setLoop([from < here() - 0.3 ? from : 0, here()])}>
          {tr("Loop to here")}
        </button>
        {looping && (
          <button type="button" onClick={() => setLoop([0, Number.POSITIVE_INFINITY])}>
            {tr("End the loop from {from}", { from: clockTime(from) })}
          </button>
        )}
        <button type="button" class="primary" onClick={onClose}>
          {tr("Close")}
        </button>
      </div>
    </Dialog>
  );
}
