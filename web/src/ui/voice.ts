/** Speaking, only ever with a voice on this device. A browser's other voices send their text to a server. */

import { language } from "../catalogue";

/** Browsers load their voices only once they have been asked for them. */
window.speechSynthesis?.getVoices();

export const ownVoice = (): SpeechSynthesisVoice | undefined =>
  window.speechSynthesis?.getVoices().find((voice) => voice.localService && voice.lang.startsWith(language));

/** In place of whatever is being said. Without a voice of our own, nothing is. */
export function speak(text: string): void {
  const voice = ownVoice();
  if (!voice) return;
  speechSynthesis.cancel();
  speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(text), { voice, lang: language, rate: 1.1 }));
}
