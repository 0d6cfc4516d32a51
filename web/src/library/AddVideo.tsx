import { useEffect, useState } from "preact/hooks";
import { trackVideo } from "../camera/trackVideo";
import type { Added } from "../messages";
import { Picture } from "../stage/Picture";
import { Dialog, Problem } from "../ui/parts";
import { clockTime, messageOf } from "../words";
import { stemOf, Upload } from "./upload";

interface Step {
  doing: string;
  share?: number;
  video?: HTMLVideoElement;
  points?: Float32Array;
}

/** Tracks the teacher in a video, and adds both to the library. */
export function AddVideo({ file, onAdded, onClose }: { file: File; onAdded(added: Added): void; onClose(): void }) {
  const [step, setStep] = useState<Step>({ doing: "Loading the tracker…" });
  const [error, setError] = useState("");

  // One run for each file.
  useEffect(() => {
    const upload = new Upload();
    let began = 0;
    const tracking = (share: number, video: HTMLVideoElement, points: Float32Array) => {
      began ||= performance.now();
      const left = (((performance.now() - began) / 1000) * (1 - share)) / share;
      setStep({
        doing: `Finding the dancer in each frame${share > 0.03 ? `, about ${clockTime(left)} to go` : ""}`,
        share,
        video,
        points,
      });
    };
    const add = async () => {
      const { motion, picture } = await trackVideo(file, tracking, upload.signal);
      const files = [file, new File([motion], "tracked.jsonl"), new File([picture], "tracked.xy")];
      await upload.put(files, (share) => setStep({ doing: "Saving the video", share }));
      setStep({ doing: "Learning the dance…" });
      return upload.finish({ name: stemOf(file), media: file.name, motion: files[1].name, picture: files[2].name });
    };
    add().then(onAdded, (failure) => upload.signal.aborted || setError(messageOf(failure)));
    return () => upload.cancel();
  }, [file]);

  return (
    <Dialog title={`Adding ${file.name}`} onClose={onClose}>
      {error ? (
        <Problem>{error}</Problem>
      ) : (
        <>
          {step.video && (
            <div class="view">
              <Picture
                label="The video being tracked"
                video={step.video}
                points={step.points ?? null}
                flip={false}
                skeleton
              />
            </div>
          )}
          <label class="stack">
            {step.doing}
            <progress value={step.share ?? 0} />
          </label>
        </>
      )}
      <div class="row end">
        <button type="button" onClick={onClose}>
          {error ? "Close" : "Cancel"}
        </button>
      </div>
    </Dialog>
  );
}
