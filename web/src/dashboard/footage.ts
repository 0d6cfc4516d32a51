/** The videos of a review: the dancer's film and the teacher's, each kept in step with the playhead. */

import { useEffect, useLayoutEffect, useMemo, useReducer } from "preact/hooks";
import { filmOf } from "../films/films";
import { useLoaded } from "../ui/hooks";
import { borrowMedia, returnMedia } from "../ui/sound";
import type { Replay } from "./replay";

/** Seconds by which a playing video may be off before it is sought; until then its speed is nudged. */
const LEAP = 0.35;

export interface Footage {
  src: string;
  /** Seconds into it at which the take starts. */
  start: number;
  /** Whether it is in this browser, and not on the server. */
  local: boolean;
}

/** The take's film, if there is one. */
async function footageOf({ review }: Replay): Promise<Footage | null> {
  if (review.filmed) return { src: `/api/takes/${review.take.id}/film`, start: review.origin, local: false };
  const film = await filmOf(review.take.id);
  return film ? { src: URL.createObjectURL(film.blob), start: review.origin - film.began, local: true } : null;
}

export function useFootage(replay: Replay): { footage: Footage | null; lookAgain(): void } {
  const { value: footage = null, reload } = useLoaded(() => footageOf(replay), replay);
  useEffect(() => () => URL.revokeObjectURL(footage?.src ?? ""), [footage]);
  return { footage, lookAgain: reload };
}

/** An element that shows `src` at `time`, going at `rate`. It is null until it has a picture or sound. */
export function useInStep(src: string | null, time: number, rate: number, heard: boolean): HTMLVideoElement | null {
  const [, render] = useReducer((count: number, _: undefined) => count + 1, 0);
  const media = useMemo(() => (src ? Object.assign(borrowMedia(), { src, preservesPitch: true }) : null), [src]);
  useEffect(() => {
    if (!media) return;
    media.onloadeddata = media.onseeked = media.onerror = () => render(undefined);
    render(undefined);
    return () => returnMedia(media);
  }, [media]);
  useLayoutEffect(() => {
    if (!media?.readyState || media.seeking) return;
    const wanted = Math.min(Math.max(time, 0), media.duration || Number.POSITIVE_INFINITY);
    const behind = wanted - media.currentTime;
    const playing = rate >= 0.08 && wanted === time;
    // A film from a browser states no length, so it cannot be asked for what is past its end again and again.
    if (Math.abs(behind) > (playing ? LEAP : 0.02) && !(media.ended && behind > 0)) media.currentTime = wanted;
    const nudged = Math.abs(behind) > 0.05 ? rate * (1 + Math.sign(behind) / 10) : rate;
    media.muted = !heard;
    if (playing) media.playbackRate = Math.min(Math.round(nudged * 100) / 100, 4);
    if (!playing) media.pause();
    else if (media.paused && !media.ended) media.play().catch(() => {});
  });
  return media?.readyState && !media.error ? media : null;
}
