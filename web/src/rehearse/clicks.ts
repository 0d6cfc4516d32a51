/** A metronome's clicks, timed by when they are heard. */

import { audioContext } from "../ui/sound";

export const now = (): number => performance.now() / 1000;

/** Sounds a click so that it is heard at `at` on this page's clock. Returns a way to call it off. */
export function click(at: number, strong = false): () => void {
  const context = audioContext();
  const start = Math.max(context.currentTime + at - now() - (context.outputLatency || 0), context.currentTime);
  const tone = new OscillatorNode(context, { frequency: strong ? 1320 : 880 });
  const gain = new GainNode(context, { gain: 0 });
  gain.gain.setValueAtTime(0.4, start).exponentialRampToValueAtTime(0.001, start + 0.08);
  tone.connect(gain).connect(context.destination);
  tone.start(start);
  tone.stop(start + 0.1);
  return () => gain.disconnect();
}
