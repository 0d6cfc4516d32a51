import { tr } from "../catalogue";
import { now } from "../rehearse/clicks";
import { keepFilm, MOST_BYTES } from "./films";

const BITS_A_SECOND = 1.5e6;

/** Starts filming a take. The function that it returns stops, and keeps the film. */
export function startFilming(stream: MediaStream, take: string, onProblem: (problem: string) => void): () => void {
  const fail = (error: unknown) =>
    onProblem(tr("This take could not be filmed ({error}). It is still being coached.", { error }));
  try {
    const recorder = new MediaRecorder(stream, { videoBitsPerSecond: BITS_A_SECOND });
    const stop = () => void (recorder.state === "inactive" || recorder.stop());
    const parts: Blob[] = [];
    let bytes = 0;
    recorder.ondataavailable = ({ data }) => {
      parts.push(data);
      bytes += data.size;
      if (bytes > 0.9 * MOST_BYTES) stop();
    };
    recorder.start(1000);
    const began = now();
    recorder.onstop = () =>
      bytes && keepFilm({ take, began, blob: new Blob(parts, { type: parts[0].type }) }).catch(fail);
    return stop;
  } catch (error) {
    fail(error);
    return () => {};
  }
}
