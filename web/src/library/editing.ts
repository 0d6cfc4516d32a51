/** The changes to one dance. Each is shown at once, saved in its turn, kept while the server is away, and can be undone. */

import { referencePath, send } from "../api";
import { isAway } from "../away";
import { Teacher } from "../body/teacher";
import { shifted } from "../counts";
import type { ReferenceDetail, ReferenceEdit } from "../messages";
import { Observable } from "../ui/hooks";
import { messageOf } from "../words";

/** Milliseconds between tries, while the server is away. */
const RETRY = 1000;

type Task = ReferenceEdit | "undo" | "redo" | "reload";

/** `detail` as it will be after an edit, as far as that can be told without the server. */
function foreseen(detail: ReferenceDetail, task: Task): ReferenceDetail {
  if (typeof task === "string" || task.origin !== detail.origin) return detail;
  const { name = detail.name, notes = detail.notes, stretches = detail.stretches, phrases, offset } = task;
  let { beat, media } = detail;
  if (media && offset !== undefined) {
    beat &&= shifted(beat, media.offset - offset);
    media = { ...media, offset };
  }
  if (task.beat) beat = { ...task.beat, doubt: null };
  const typed = task.keep_names && detail.phrases.some((phrase) => !/^[A-Z]{1,2}$/.test(phrase.name));
  return { ...detail, name, notes, stretches, media, beat, phrases: (!typed && phrases) || detail.phrases };
}

/** The edit that gives the fields of `edit` the values that they have in `detail`. */
function restoring(detail: ReferenceDetail, edit: ReferenceEdit): ReferenceEdit {
  const fields = Object.entries(detail.stored).filter(
    ([field]) => field in edit || (field === "trim" && "stretches" in edit),
  );
  return { ...Object.fromEntries(fields), as_stored: true };
}

export class Editing extends Observable {
  /** Why the last edit was refused. */
  problem = "";
  away = false;
  private saved: ReferenceDetail;
  private readonly waiting: Task[] = [];
  private readonly history = { undo: [] as ReferenceEdit[], redo: [] as ReferenceEdit[] };
  private readonly holdPage = (event: Event) => event.preventDefault();

  /** The `teacher`'s detail is always what should be shown. A trim replaces the teacher. */
  constructor(public teacher: Teacher) {
    super();
    this.saved = teacher.detail;
  }

  get unsaved(): boolean {
    return this.waiting.some((task) => task !== "reload");
  }

  can(step: "undo" | "redo"): boolean {
    return this.history[step].length > 0 || (step === "undo" && this.unsaved);
  }

  /** Its times count from the start of the dance as that is now shown. */
  edit(change: ReferenceEdit): void {
    this.enqueue({ ...change, origin: this.teacher.detail.origin });
  }

  /** Gives up this library's changes to another's dance. */
  discardOwn(): void {
    this.enqueue({ discard_own: true });
    this.reload(true);
  }

  step(step: "undo" | "redo"): void {
    this.enqueue(step);
  }

  /** Something else has changed the dance. If that was its `music`, earlier counts and offsets no longer fit. */
  reload(music = false): void {
    const fits = (edit: ReferenceEdit) => !music || !("beat" in edit || "offset" in edit);
    for (const step of ["undo", "redo"] as const) this.history[step] = this.history[step].filter(fits);
    this.enqueue("reload");
  }

  /** What is still waiting goes on being sent, after the editor has been left. */
  close(): void {}

  private enqueue(task: Task): void {
    if (task !== "reload") this.problem = "";
    if (this.waiting.push(task) === 1) this.drain();
    this.show();
  }

  private show(): void {
    this.teacher.detail = this.waiting.reduce(foreseen, this.saved);
    this.notify();
  }

  private async drain(): Promise<void> {
    window.addEventListener("beforeunload", this.holdPage);
    while (this.waiting.length) {
      const [task] = this.waiting;
      try {
        await this.perform(task);
        this.away = false;
      } catch (error) {
        this.away = isAway(error);
        if (!this.away) this.problem ||= messageOf(error);
        if (!this.away && task !== "reload") this.waiting.splice(1, 0, "reload"); // it may have changed elsewhere
      }
      if (!this.away) this.waiting.shift();
      this.show();
      if (this.away) await new Promise((resolve) => setTimeout(resolve, RETRY));
    }
    window.removeEventListener("beforeunload", this.holdPage);
  }

  private async perform(task: Task): Promise<void> {
    const before = this.saved;
    if (task === "reload") {
      this.teacher = await Teacher.load(before.id);
      this.saved = this.teacher.detail;
      return;
    }
    const edit = typeof task === "string" ? this.history[task].at(-1) : task;
    if (!edit) return;
    const after = await send<ReferenceDetail>("PATCH", referencePath(before.id), {
      ...edit,
      revision: before.revision,
    });
    const back = restoring(before, edit);
    if (typeof task === "string") {
      this.history[task].pop();
      this.history[task === "undo" ? "redo" : "undo"].push(back);
    } else if (JSON.stringify(back) !== JSON.stringify(restoring(after, edit))) {
      this.history.undo.push(back);
      this.history.redo = [];
    }
    // The teacher's motion goes with the trim and the stretches, so the old timeline is shown until the new motion has come.
    if (String(after.trimmed) === String(before.trimmed) && !edit.stretches) this.saved = after;
    else this.waiting.splice(1, 0, "reload");
  }
}
