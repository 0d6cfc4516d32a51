import { useState } from "preact/hooks";
import { tr } from "../catalogue";
import type { Footage } from "../dashboard/footage";
import type { Replay } from "../dashboard/replay";
import { type Comment, LONGEST_COMMENT } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Action, Dialog, Problem } from "../ui/parts";
import { clockTime } from "../words";
import { Sketch } from "./Sketch";
import type { Markings } from "./useMarking";

interface Props {
  replay: Replay;
  footage: Footage | null;
  markings: Markings;
  /** Seconds into the take. A comment that is there already is opened, since each frame has one. */
  t: number;
  onClose(): void;
}

/** Writing and drawing on one frame. */
export function CommentEditor({ replay, footage, markings, t, onClose }: Props) {
  const before = markings.own?.comments.find((comment) => comment.t === t);
  const [text, setText] = useState(before?.text ?? "");
  const [strokes, setStrokes] = useState(before?.strokes ?? []);
  const [error, attempt] = useAttempt();
  const keep = (kept: Comment[]) =>
    attempt(async () => {
      await markings.change(({ comments }) => ({ comments: [...comments.filter((one) => one.t !== t), ...kept] }));
      onClose();
    });
  return (
    <Dialog title={tr("Comment at {time}", { time: clockTime(t, true) })} onClose={onClose}>
      <Sketch replay={replay} footage={footage} t={t} strokes={strokes} onDraw={setStrokes} />
      <label class="field">
        <span>{tr("Draw on the picture, or write here")}</span>
        <textarea
          rows={2}
          maxLength={LONGEST_COMMENT}
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </label>
      <Problem>{error}</Problem>
      <div class="row end">
        <button type="button" disabled={strokes.length === 0} onClick={() => setStrokes(strokes.slice(0, -1))}>
          {tr("Undo a line")}
        </button>
        {before && (
          <Action class="danger" onAct={() => keep([])}>
            {tr("Delete")}
          </Action>
        )}
        <button type="button" onClick={onClose}>
          {tr("Cancel")}
        </button>
        <Action
          class="primary"
          disabled={!text.trim() && strokes.length === 0}
          onAct={() => keep([{ t, text: text.trim(), strokes }])}
        >
          {tr("Keep the comment")}
        </Action>
      </div>
    </Dialog>
  );
}
