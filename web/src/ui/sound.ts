/**
 * Permission to make sound later, with nobody at the keyboard.
 *
 * WebKit lets a media element play only if that same element was once played inside a real click or key press. So
 * the elements are made when the page loads, unlocked by the first gesture anywhere, and lent to whoever plays.
 */

import { speak } from "./voice";

/** A page's player is made before the last page's is closed, so two are in use for a moment. */
const ELEMENTS = 2;

const locked = new Set<HTMLVideoElement>();
const spare = Array.from({ length: ELEMENTS }, makeElement);
let context: AudioContext | undefined;

// An iPhone's silent switch mutes Web Audio, and so the count-in, unless the page says that it plays media.
const { audioSession } = navigator as { audioSession?: { type: string } };
if (audioSession) audioSession.type = "playback";

function makeElement(): HTMLVideoElement {
  const element = Object.assign(document.createElement("video"), { playsInline: true, preload: "auto" });
  locked.add(element);
  return element;
}

export const borrowMedia = (): HTMLVideoElement => spare.pop() ?? makeElement();

export function returnMedia(element: HTMLVideoElement): void {
  element.onerror = element.onloadeddata = element.onseeked = element.onloadedmetadata = null;
  element.pause();
  element.remove();
  element.removeAttribute("src");
  element.load();
  spare.push(element);
}

/** Whether a gesture has let `element` play sound. */
export const isUnlocked = (element: HTMLVideoElement): boolean => !locked.has(element);

export function audioContext(): AudioContext {
  context ??= new AudioContext();
  context.resume();
  return context;
}

function unlock({ isTrusted }: Event): void {
  if (!isTrusted || navigator.userActivation?.isActive === false || !locked.size) return;
  audioContext();
  speak("");
  for (const element of locked) {
    const { paused } = element;
    element.play().catch(() => {});
    if (paused) element.pause();
  }
  locked.clear();
}

for (const gesture of ["click", "keydown"]) window.addEventListener(gesture, unlock, { capture: true });
