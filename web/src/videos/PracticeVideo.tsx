import { useState } from "preact/hooks";
import { language, tr } from "../catalogue";
import type { ReferenceSummary } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Action, Dialog, Problem, Toggle } from "../ui/parts";
import { startJob } from "./jobs";

/** Asks for a dance's practice video. Its job's card then shows the progress, and offers the file. */
export function PracticeVideo({ dance, onClose }: { dance: ReferenceSummary; onClose(): void }) {
  const [mirrored, setMirrored] = useState(true);
  const [error, attempt] = useAttempt();
  const make = async () => {
    const name = tr("{name}, to practise", { name: dance.name });
    await startJob({ kind: "practice", target: dance.dance, name, language, mirrored });
    scrollTo(0, 0);
    onClose();
  };
  return (
    <Dialog title={tr("Practice video")} onClose={onClose}>
      <p>
        {tr("One video that plays in any chat: each phrase slowly and then at speed, with the counts and the words.")}
      </p>
      <Toggle
        label={tr("As in a mirror")}
        hint={tr("Whoever copies it as they would a mirror dances on the teacher's own sides.")}
        on={mirrored}
        set={setMirrored}
      />
      <Problem>{error}</Problem>
      <div class="row end">
        <button type="button" onClick={onClose}>
          {tr("Cancel")}
        </button>
        <Action class="primary" onAct={() => attempt(make)}>
          {tr("Make the video")}
        </Action>
      </div>
    </Dialog>
  );
}
