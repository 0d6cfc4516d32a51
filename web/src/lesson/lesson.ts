import { referencePath, send } from "../api";
import type { Moment } from "../hud/feed";
import type { LessonMove, LessonTurn, Report, Step } from "../messages";
import { RaisedHands } from "../rehearse/handsFree";
import type { Conductor, Rehearsal } from "../rehearse/rehearsal";
import { settings } from "../settings";
import { Observable } from "../ui/hooks";
import { messageOf, phraseName } from "../words";
import { type Still, stillOf } from "./still";

/** Seconds between passes, and the same when there is a correction to look at. */
const BREATHER = 2.2;
const LOOK = 4.5;
/** Seconds for which a dancer must be well in view before the lesson starts by itself. */
const FRAMED = 2;
/** From memory: seconds in which the teacher fades, and for which they stay once they have had to come back. */
const FADING = 3;
const PROMPTING = 2.5;

const STAGES: Record<Step["stage"], string> = {
  watch: "Watch",
  mark: "Mark it slowly",
  drill: "Drill",
  join: "Join it up",
  memory: "From memory",
  done: "That's the lesson",
};

/** Such as "Drill · Phrase A · 80%". */
export const titleOf = ({ stage, name, speed }: Step): string =>
  [
    STAGES[stage],
    stage !== "done" && stage !== "memory" && phraseName(name),
    speed < 1 && `${Math.round(100 * speed)}%`,
  ]
    .filter(Boolean)
    .join(" · ");

const isJudged = ({ stage }: Step): boolean => stage !== "watch" && stage !== "mark";

/** Plays the steps that the server's plan gives, and tells it how each went. */
export class Lesson extends Observable implements Conductor {
  turn: LessonTurn | null = null;
  /** The moment that the correction is about. */
  still: Still | null = null;
  /** How much of the teacher is shown, from 0 to 1. */
  teacherShown = 1;
  problem = "";
  readonly gestures = { skip: new RaisedHands("right"), back: new RaisedHands("left") };
  private readonly stills = new Map<number, Still>();
  private readonly timer: number;
  private asking = 0;
  private awaitingReport = false;
  private restUntil = Number.POSITIVE_INFINITY;
  private framedSince = Number.NaN;
  private neededAt = 0;

  constructor(private readonly rehearsal: Rehearsal) {
    super();
    rehearsal.stop();
    rehearsal.dismiss();
    rehearsal.conductor = this;
    this.timer = window.setInterval(() => this.goOnWhenRested(), 100);
  }

  begin(): void {
    if (!this.turn || this.turn.step.stage === "done") this.move("begin");
    else this.present({ ...this.turn, remark: "", correction: null, absent: false });
  }

  passEnded(): void {
    this.teacherShown = 1;
    this.awaitingReport = this.rehearsal.judged;
    if (this.awaitingReport) this.rehearsal.source.tell({ type: "lap" });
    else this.move("danced");
  }

  reported(report: Report): void {
    if (this.awaitingReport) this.move("danced", report);
  }

  watch(moment: Moment): void {
    const { feedback, joints, arrived } = moment;
    const { phase, source } = this.rehearsal;
    if (phase === "idle") {
      if (!source.ready || source.camera?.framing || Number.isNaN(this.framedSince)) this.framedSince = arrived;
      if (!this.turn && !this.problem && !this.rehearsal.busy && arrived - this.framedSince > FRAMED)
        this.rehearsal.start();
      return;
    }
    // While they dance, a raised hand is part of the dance.
    for (const move of ["skip", "back"] as const) {
      if (phase !== "resting" && this.turn?.step.stage !== "watch") this.gestures[move].reset();
      else if (this.gestures[move].update(joints, arrived)) this.move(move);
    }
    const { fault, state } = feedback;
    if (fault && !this.stills.has(fault.start)) this.stills.set(fault.start, stillOf(source, moment));
    const lost = state === "lost" || fault?.kind === "wrong_move";
    if (phase !== "dancing" || lost) this.neededAt = arrived + (lost ? PROMPTING : 0);
    this.teacherShown =
      this.turn?.step.stage === "memory" ? Math.min(Math.max(1 - (arrived - this.neededAt) / FADING, 0), 1) : 1;
  }

  /** Tells the plan what the dancer did, and presents its answer. */
  async move(move: LessonMove["move"], report?: Report): Promise<void> {
    const { rehearsal } = this;
    if (rehearsal.phase === "idle") return;
    const cutShort = rehearsal.phase === "dancing" && rehearsal.judged;
    rehearsal.rest();
    if (cutShort) rehearsal.source.tell({ type: "lap" }); // so that it is no part of the next pass
    [this.restUntil, this.awaitingReport] = [Number.POSITIVE_INFINITY, false];
    const asking = ++this.asking;
    const body: LessonMove = { dancer: rehearsal.source.feed.dancer, move, level: settings.level, report };
    try {
      const turn = await send<LessonTurn>("POST", `${referencePath(rehearsal.teacher.detail.id)}/lesson`, body);
      if (asking === this.asking) this.present(turn);
    } catch (error) {
      this.problem = messageOf(error);
      rehearsal.stop();
    }
    this.notify();
  }

  close(): void {
    clearInterval(this.timer);
    this.asking++;
    this.rehearsal.stop();
    Object.assign(this.rehearsal, { conductor: null, judged: true }).loop(null);
    this.rehearsal.setSpeed(1);
  }

  private present(turn: LessonTurn): void {
    const { rehearsal } = this;
    const { step, correction, remark, absent } = turn;
    [this.turn, this.problem, this.teacherShown] = [turn, "", 1];
    this.still = (correction && this.stills.get(correction.start)) ?? null;
    this.stills.clear();
    rehearsal.say([remark, correction?.cue, titleOf(step).replaceAll(" ·", ",")].filter(Boolean).join(". "));
    if (absent || step.stage === "done") {
      this.still = null;
      rehearsal.stop();
      return;
    }
    rehearsal.range = [step.start, step.end];
    rehearsal.player.seek(this.still?.position ?? step.start);
    this.restUntil = performance.now() / 1000 + (correction ? LOOK : BREATHER);
  }

  private goOnWhenRested(): void {
    const gesturing = Object.values(this.gestures).some(({ held }) => held > 0);
    if (!this.turn || this.rehearsal.phase !== "resting" || gesturing || performance.now() / 1000 < this.restUntil)
      return;
    const { step } = this.turn;
    [this.restUntil, this.still] = [Number.POSITIVE_INFINITY, null];
    this.rehearsal.pass([step.start, step.end], step.speed, isJudged(step));
  }
}
