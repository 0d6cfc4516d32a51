import { J, seen } from "../body/joints";
import { CUT_OFF } from "../camera/framing";
import { firstOf, tr, worded } from "../catalogue";
import type { Moment } from "../hud/feed";
import type { Count, Fault, LessonTurn, Step } from "../messages";
import { now } from "../rehearse/clicks";
import { RaisedHands } from "../rehearse/handsFree";
import type { LessonScreen, Rehearsal } from "../rehearse/rehearsal";
import { NOBODY } from "../rehearse/trouble";
import { settings } from "../settings";
import { phraseName, remedyOf } from "../words";
import { Attempt, type Still } from "./attempt";
import { posesOf, promptAt, promptsFor, SPEAKING } from "./prompts";

/** Seconds for which a dancer must be well in view before the lesson starts by itself. Someone whose feet are out of
 * view is first given time to step back. */
const FRAMED = 2;
const FRAMED_WITHOUT_FEET = 6;
/** Seconds with nobody in view, after which the lesson waits. */
const AWAY = 2.5;
/** From memory: seconds after a wrong move for which the teacher is shown again. The plan allows for the same. */
const PROMPTING = 2;

/** Seconds for which a pose must be kept, and the least for which it is shown. */
const KEPT = 0.3;
const SHOWN = 1.2;
/** Metres below the head. With the teacher's hands above that, the dancer's raised hands are part of the dance. */
const NEARLY_UP = 0.15;

const STAGES: Record<Step["stage"], string> = {
  watch: tr("Watch"),
  walk: tr("Count by count"),
  mark: tr("Mark it slowly"),
  drill: tr("Drill"),
  join: tr("Join it up"),
  memory: tr("From memory"),
  done: tr("That's the lesson"),
};

const CLIPS = { explanation: tr("The teacher explains"), showing: tr("The teacher shows it slowly") };

/** Such as "Drill · Phrase A · 80%". */
export const titleOf = ({ stage, name, saying, speed, mending, clip }: Step): string =>
  [
    clip ? CLIPS[clip.kind] : stage === "watch" && mending ? tr("Watch again") : STAGES[stage],
    stage !== "done" && stage !== "memory" && worded(saying, phraseName(name)),
    speed < 1 && stage !== "walk" && `${Math.round(100 * speed)}%`,
  ]
    .filter(Boolean)
    .join(" · ");

/** What a lesson shows and says beside the music, and the gestures that steer it. */
export class Lesson implements LessonScreen {
  readonly gestures = { skip: new RaisedHands("right"), back: new RaisedHands("left"), pause: new RaisedHands("both") };
  /** What went wrong in the last pass that was scored. */
  fault: Fault | null = null;
  private attempt = new Attempt();
  private attempted = "";
  private said = { count: undefined as Count | undefined, at: 0 };
  private posing = { count: undefined as Count | undefined, shownAt: 0, missedAt: 0 };
  private framedSince = Number.NaN;
  private watchedAt = 0;
  private seenAt = 0;
  private prompted = false;
  private readonly unsubscribe: () => void;
  private wrongAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly rehearsal: Rehearsal) {
    rehearsal.teach(this);
    this.unsubscribe = rehearsal.subscribe(() => this.speakPrompt());
    const { camera } = rehearsal.source;
    if (camera)
      camera.album = { wants: (t) => this.scoring && this.attempt.wants(t), keep: (photo) => this.attempt.keep(photo) };
  }

  get gesturing(): boolean {
    return Object.values(this.gestures).some(({ held }) => held > 0);
  }

  /** The dancer as they were: at the moment of the correction while they rest, and then beside the teacher's showing. */
  get still(): Still | null {
    const { phase, turn, player } = this.rehearsal;
    if (phase === "idle" || !turn) return null;
    if (phase === "resting" && turn.correction) return this.corrected(turn.correction);
    return turn.step.mending && turn.step.stage === "watch" ? this.attempt.due(player.position) : null;
  }

  /** In a walk: the count whose pose is held, and the one after it. */
  get held(): Array<Count | undefined> {
    const { turn, counts, poseHeld } = this.rehearsal;
    return turn && poseHeld !== null ? posesOf(counts, turn.step).slice(poseHeld, poseHeld + 2) : [];
  }

  /** The count whose words are to be shown now. */
  get prompt(): Count | undefined {
    const { turn, counts, phase, player } = this.rehearsal;
    if (!turn || phase !== "dancing") return this.held[0];
    return promptAt(promptsFor(counts, turn.step), player.position, player.speed);
  }

  /** The teacher's note on the step, until it is danced. */
  get note(): string {
    const { turn, notes, phase } = this.rehearsal;
    if (!turn || turn.step.mending || (turn.step.stage !== "watch" && phase !== "resting")) return "";
    const { start, end } = turn.step;
    const own = notes.phrases.filter(
      (note) => Math.min(note.end, end) - Math.max(note.start, start) > (end - start) / 2,
    );
    return own.map(({ text }) => text).join(" ");
  }

  /** From memory the teacher is hidden from the count-in on, and comes back only for a wrong move. */
  get teacherShown(): boolean {
    const { phase, turn } = this.rehearsal;
    return turn?.step.stage !== "memory" || phase === "idle" || phase === "resting" || this.prompted;
  }

  watch(moment: Moment): void {
    const { feedback, arrived } = moment;
    const { phase, turn } = this.rehearsal;
    if (!this.rehearsal.source.empty || phase === "idle") this.seenAt = arrived;
    if (phase === "idle") {
      this.startWhenFramed(arrived);
      this.watchedAt = arrived;
      return;
    }
    if (arrived - this.seenAt > AWAY) {
      this.rehearsal.interrupt(NOBODY);
      return;
    }
    if (this.scoring && turn) {
      if (this.attempted !== turn.pass_id) this.attempt = new Attempt();
      this.attempted = turn.pass_id;
      this.attempt.add(moment);
    }
    if (feedback.fault?.kind === "wrong_move") this.wrongAt = arrived;
    this.prompted = arrived - this.wrongAt < PROMPTING;
    this.watchPose(moment);
    if (settings.handsFree) this.watchHands(moment);
  }

  present({ step, correction, saying }: LessonTurn): void {
    const { rehearsal } = this;
    if (correction || !step.mending) this.fault = correction;
    const said = [worded(saying), correction && remedyOf(correction), titleOf(step).replaceAll(" ·", ",")];
    rehearsal.say([...said, step.stage === "watch" && this.note].filter(Boolean).join(". "));
    const shown = correction && (correction.correction?.position ?? this.corrected(correction)?.feedback.due);
    rehearsal.player.seek(shown ?? step.start);
  }

  close(): void {
    const { camera } = this.rehearsal.source;
    if (camera) camera.album = null;
    this.unsubscribe();
    this.rehearsal.teach(null);
  }

  private get scoring(): boolean {
    return this.rehearsal.phase === "dancing" && this.rehearsal.judged;
  }

  private corrected({ correction, start, end }: Fault): Still | null {
    return this.attempt.at(correction?.t ?? (start + end) / 2);
  }

  /** There is time for only one thing while the music plays, and a cue comes first. */
  private speakPrompt(): void {
    if (!settings.speak) return;
    const { prompt, said } = this;
    const walking = this.held.length > 0;
    const busy = this.rehearsal.source.feed.feedback?.cue || now() - said.at < SPEAKING;
    if (!prompt?.saying || prompt === said.count || (!walking && busy)) return;
    this.said = { count: prompt, at: now() };
    const words = worded(walking ? prompt.saying : firstOf(prompt.saying));
    this.rehearsal.say(walking && prompt.number ? `${prompt.number}. ${words}` : words);
  }

  private watchPose({ feedback, arrived }: Moment): void {
    const [count] = this.held;
    if (count !== this.posing.count) this.posing = { count, shownAt: arrived, missedAt: arrived };
    if (!count) return;
    // Feedback that is still about the pose before does not count.
    if (!feedback.in_pose || Math.abs((feedback.due ?? 0) - count.pose) > 0.02) this.posing.missedAt = arrived;
    const { shownAt, missedAt } = this.posing;
    if (arrived - missedAt >= KEPT && arrived - shownAt >= SHOWN) this.rehearsal.tell({ type: "posed" });
  }

  /** While they dance, one raised hand is part of the dance. So is any that copies the teacher's, even at rest. */
  private watchHands({ joints, arrived }: Moment): void {
    const { phase, turn, teacher, player } = this.rehearsal;
    const dancing = phase !== "resting" && turn?.step.stage !== "watch";
    const theirs = teacher.joints(player.position);
    const [left, right] = [J.left_wrist, J.right_wrist].map(
      (wrist) => seen(theirs, wrist) && theirs[4 * wrist + 1] > theirs[4 * J.head + 1] - NEARLY_UP,
    );
    for (const move of ["skip", "back"] as const) {
      if (dancing || left || right) this.gestures[move].reset();
      else if (this.gestures[move].update(joints, arrived)) this.rehearsal.tell({ type: "move", move });
    }
    if (left && right) this.gestures.pause.reset();
    else if (this.gestures.pause.update(joints, arrived)) this.rehearsal.stop();
  }

  /** At first, and again after trouble that has passed; never after the dancer has paused it. */
  private startWhenFramed(time: number): void {
    const { source, turn, interruption, resumable, busy } = this.rehearsal;
    const help = source.camera?.framing ?? "";
    if (time - this.watchedAt > FRAMED) this.framedSince = time;
    if (!source.ready || source.empty || (help && help !== CUT_OFF) || Number.isNaN(this.framedSince))
      this.framedSince = time;
    const wanted = resumable || (!turn && !interruption);
    if (!wanted || busy || time - this.framedSince < (help ? FRAMED_WITHOUT_FEET : FRAMED)) return;
    this.framedSince = Number.NaN;
    this.rehearsal.start();
  }
}
