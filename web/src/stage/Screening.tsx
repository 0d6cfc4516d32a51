import { useEffect, useMemo } from "preact/hooks";
import { useLatest } from "../ui/hooks";
import { borrowMedia, returnMedia } from "../ui/sound";

interface Props {
  src: string;
  start: number;
  end: number;
  flip?: boolean;
  /** Also if it cannot be played, so that nobody is left waiting. */
  onEnd(): void;
}

/** Plays a stretch of a video, whole and with its own sound. */
export function Screening({ src, start, end, flip = false, onEnd }: Props) {
  const media = useMemo(borrowMedia, []);
  const ended = useLatest(onEnd);
  useEffect(() => () => returnMedia(media), [media]);
  useEffect(() => {
    const finish = () => {
      clearInterval(timer);
      media.pause();
      ended.current();
    };
    const timer = window.setInterval(() => (media.error || media.ended || media.currentTime >= end) && finish(), 50);
    Object.assign(media, { src: `${src}#t=${start}`, muted: false, playbackRate: 1 });
    media.play().catch(() => Object.assign(media, { muted: true }).play().catch(finish));
    return () => clearInterval(timer);
  }, [media, src, start, end, ended]);
  return (
    <div
      class={flip ? "screening flipped" : "screening"}
      ref={(box) => void (box && media.parentNode !== box && box.append(media))}
    />
  );
}
