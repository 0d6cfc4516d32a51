import type { Teacher } from "../body/teacher";
import type { Source } from "../camera/source";
import { tr, worded } from "../catalogue";
import { startFilming } from "../films/filming";
import type { Moment } from "../hud/feed";
import type { Range } from "../hud/Timeline";
import { posesOf } from "../lesson/prompts";
import type { Count, LessonTurn, Notes, Report, Start } from "../messages";
import { choose, settings } from "../settings";
import { Observable } from "../ui/hooks";
import { speak } from "../ui/voice";
import { shareDanced } from "../words";
import { PersonalBest } from "./best";
import { type Effect, type Event, type Flow, IDLE, isScored, type Move, next } from "./flow";
import { RaisedHands, Speaker } from "./handsFree";
import { Music } from "./music";
import { Player } from "./player";
import { type Trouble, troubleWith } from "./trouble";

export const SLOWEST = 0.25;
export const FASTEST = 1.25;
/** What a good pass adds to the speed. */
const SPEED_STEP = 0.1;
/** A drill starts no faster than this. */
const DRILL_SPEED = 0.75;
/** Seconds that are played of talking, before the dance goes on. */
const RUN_IN = 1.5;

/** What the page shows of each of the flow's phases, in a rehearsal and in a lesson. */
const SHOWN = {
  idle: ["idle", "idle"],
  asking: ["resting", "resting"],
  resting: ["resting", "resting"],
  screening: ["screening", "screening"],
  holding: ["holding", "holding"],
  posed: ["posed", "posed"],
  counting: ["counting", "counting"],
  dancing: ["dancing", "dancing"],
  ending: ["dancing", "dancing"],
  reporting: ["dancing", "resting"],
} as const;

/** The part of a lesson that is only shown. */
export interface LessonScreen {
  /** Whether the dancer has a hand up, to skip, go back or pause. */
  readonly gesturing: boolean;
  present(turn: LessonTurn): void;
  watch(moment: Moment): void;
}

/** A dancer practising one dance. `flow.ts` says what happens next, and this does it. */
export class Rehearsal extends Observable {
  readonly player: Player;
  readonly music: Music;
  readonly pose = new RaisedHands("both");
  readonly best: PersonalBest;
  /** The last pass, and the take that it belongs to. */
  summary: Report | null = null;
  takeId: string | null = null;
  /** While a dialog is open, a raised pair of hands starts nothing. */
  busy = false;
  /** The coach has found the dancer steadily off the beat, and the delay has not been measured since. */
  steadyLag = false;
  private flow = IDLE;
  private lesson: LessonScreen | null = null;
  private readonly speaker = new Speaker();
  private readonly unsubscribe: Array<() => void>;
  private begun = "";
  /** The side that the coach last found the dancer on, and whether they are held to it. */
  private foundMirrored: boolean | null = null;
  private sideHeld = false;
  private wasFinished = false;
  private filming: { take: string; stop(): void } | null = null;
  private filmProblem = "";

  constructor(
    readonly teacher: Teacher,
    readonly source: Source,
  ) {
    super();
    this.player = new Player(teacher);
    this.music = new Music(teacher, source, this.player, () => this.notify());
    this.best = new PersonalBest(teacher.detail, source.feed.dancer);
    this.player.onPulse = () => this.pulse();
    source.feed.onMoment = (moment) => this.watch(moment);
    source.feed.onReport = (report) => this.tell({ type: "reported", report });
    source.feed.onTurn = (turn) =>
      this.tell({ type: "answered", turn, poses: posesOf(this.counts, turn.step).map(({ pose }) => pose) });
    const check = () => this.checkCoaching();
    document.addEventListener("visibilitychange", check);
    this.unsubscribe = [
      this.player.subscribe(() => this.notify()),
      this.player.subscribe(check),
      source.subscribe(check),
      () => document.removeEventListener("visibilitychange", check),
    ];
  }

  get phase() {
    return SHOWN[this.flow.phase][Number(this.flow.teaching)];
  }

  get clocked(): boolean {
    return settings.mode === "clock" || this.flow.teaching || this.source.blind;
  }

  /** Whether the dance is being shown with no camera. */
  get watching(): boolean {
    return this.flow.phase !== "idle" && this.flow.watching;
  }

  get canStart(): boolean {
    const { ready, blind, feed } = this.source;
    return ready || (blind && (feed.connection === "open" || !this.flow.teaching));
  }

  get judged(): boolean {
    return isScored(this.flow);
  }

  get range(): Range | null {
    return this.flow.range;
  }

  get turn(): Flow["turn"] {
    return this.flow.turn;
  }

  get interruption(): string {
    return this.flow.interruption || this.filmProblem;
  }

  get resumable(): boolean {
    return this.flow.resumable;
  }

  /** The index of the pose that a walk is holding. */
  get poseHeld(): number | null {
    return this.phase === "holding" || this.phase === "posed" ? this.flow.pose : null;
  }

  /** Whether the dancer dances the mirror image, as far as is known. Words name their own left and right. */
  get mirrored(): boolean {
    return this.foundMirrored ?? settings.danceMirror;
  }

  get counts(): Count[] {
    return this.mirrored ? this.teacher.detail.mirrored_counts : this.teacher.detail.counts;
  }

  get notes(): Notes {
    return this.mirrored ? this.teacher.detail.mirrored_notes : this.teacher.detail.notes;
  }

  /** Every change of the flow comes through here. */
  tell(event: Event): void {
    const [flow, ...effects] = next(this.flow, event);
    this.flow = flow;
    for (const effect of effects) this.perform(effect);
    this.notify();
  }

  /** Gives the passes over to a lesson, or with null takes them back. */
  teach(lesson: LessonScreen | null): void {
    [this.lesson, this.summary] = [lesson, null];
    this.tell({ type: "teach", on: lesson !== null });
  }

  /** In a lesson, `move` says how it begins. */
  start(move?: Move): void {
    if (!this.canStart) return;
    const [first, last] = this.bounds;
    const { position } = this.player;
    const from = position > first && position < last - 0.5 && !this.range ? position : first;
    this.tell({ type: "start", clocked: this.clocked, watching: this.source.blind, from, move });
  }

  stop(): void {
    this.tell({ type: "stop" });
  }

  /** Stops, and says why. A lesson goes on by itself once trouble that passes has. */
  interrupt({ reason, passes }: Trouble): void {
    const goesOn = passes && this.flow.teaching;
    const next = goesOn
      ? tr("The lesson will go on by itself.")
      : tr("The take has been stopped; press Start to go on.");
    this.tell({ type: "stop", reason: `${reason}. ${next}`, resumable: passes });
  }

  /** Loops a stretch slowly. So little may not show which side the dancer is on, so they keep the one that they had. */
  drill(range: Range, mirrored: boolean): void {
    this.stop();
    choose({ mode: "clock" });
    this.foundMirrored = mirrored;
    this.sideHeld = true;
    this.setSpeed(Math.min(this.player.speed, DRILL_SPEED));
    this.loop(range);
  }

  /** The dancer has said which side they dance, so what was found no longer counts. */
  forgetSide(): void {
    this.foundMirrored = null;
    this.sideHeld = false;
  }

  say(text: string): void {
    if (settings.speak) speak(text);
  }

  /** A take has one set of settings, so changing any of them ends it. */
  checkSettings(): void {
    if (this.chosen !== this.begun) this.stop();
  }

  toggle(): void {
    if (this.phase === "idle") this.start();
    else this.stop();
  }

  /** Goes to a phrase; while looping, moves the loop there or, with `extend`, stretches it. */
  pick(index: number, extend = false): void {
    const { phrases } = this.teacher.detail;
    const { start, end } = phrases[Math.min(Math.max(index, 0), phrases.length - 1)];
    const [first, last] = this.range ?? [this.phraseStart(), end];
    if (extend) this.loop([Math.min(first, start), Math.max(last, end)]);
    else if (this.range) this.loop([start, end]);
    else this.tell({ type: "jump", position: start });
  }

  step(phrases: number): void {
    this.pick(this.teacher.phraseAt(this.player.position) + phrases);
  }

  loop(range: Range | null): void {
    this.sideHeld &&= range !== null;
    this.tell({ type: "loop", range });
  }

  toggleLoop(): void {
    const { start, end } = this.teacher.detail.phrases[this.teacher.phraseAt(this.player.position)];
    this.loop(this.range ? null : [start, end]);
  }

  setSpeed(speed: number): void {
    this.player.setSpeed(Math.min(Math.max(Math.round(speed * 20) / 20, SLOWEST), FASTEST));
  }

  dismiss(): void {
    this.summary = null;
    this.notify();
  }

  close(): void {
    this.flow = { ...IDLE, serial: Number.NaN }; // so that nothing which is on its way has any effect
    this.music.pause();
    this.film(null);
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    this.player.close();
  }

  private get chosen(): string {
    const { level, danceMirror, eitherSide, record } = settings;
    return JSON.stringify([this.clocked, level, danceMirror, eitherSide, record]);
  }

  private get wanted(): Start {
    const mode = this.clocked ? "clock" : "free";
    const lesson = this.flow.teaching;
    const { level, record } = settings;
    const mirror = this.mirrored;
    const either_side = settings.eitherSide && !this.sideHeld;
    return { type: "start", reference: this.teacher.detail.id, mode, level, mirror, either_side, record, lesson };
  }

  private get bounds(): Range {
    return this.range ?? [0, this.teacher.detail.duration];
  }

  private phraseStart(): number {
    const { position } = this.player;
    const { duration, phrases } = this.teacher.detail;
    return position >= duration - 0.5 ? 0 : phrases[this.teacher.phraseAt(position)].start;
  }

  private perform(effect: Effect): void {
    switch (effect.type) {
      case "beginTake":
        this.beginTake();
        break;
      case "endTake":
        this.film(null);
        this.player.seek(this.range?.[0] ?? this.phraseStart());
        if (!this.flow.watching) this.source.begin();
        break;
      case "pause":
        this.music.pause();
        break;
      case "seek":
        this.player.seek(effect.position);
        break;
      case "speed":
        this.setSpeed(effect.speed);
        break;
      case "countIn":
        this.music.countIn(effect.from, () => this.tell({ type: "counted", serial: effect.serial }));
        break;
      case "wait": {
        const { serial, seconds } = effect;
        setTimeout(() => this.tell({ type: "waited", serial, gesturing: !!this.lesson?.gesturing }), 1000 * seconds);
        break;
      }
      case "lap":
        // Without a take, a lap is only for ending a lesson's pass.
        if (!this.flow.watching || (this.flow.teaching && effect.id)) this.source.tell({ type: "lap", id: effect.id });
        break;
      case "ask":
        this.ask(effect.move, effect.id);
        break;
      case "present":
        this.lesson?.present(effect.turn);
        break;
      case "sumUp":
        this.sumUp(effect.report);
    }
  }

  private beginTake(): void {
    this.begun = this.chosen;
    [this.summary, this.wasFinished, this.filmProblem] = [null, false, ""];
    this.player.refused = false;
    this.source.feed.refusal = "";
    if (!this.flow.watching) this.source.begin(this.wanted);
    this.music.forget();
    this.pose.reset();
  }

  private ask(move: Move, id: string): void {
    const { sitting, record } = settings;
    const reference = this.teacher.detail.id;
    const judging = !this.flow.watching;
    this.source.tell({ type: "lesson", reference, move, id, record, minutes: sitting || null, judging });
  }

  /** Films this take, or with null stops filming. */
  private film(take: string | null): void {
    if (take === (this.filming?.take ?? null)) return;
    this.filming?.stop();
    const stream = this.source.webcam?.stream;
    const report = (problem: string) => {
      this.filmProblem = problem;
      this.notify();
    };
    this.filming = take && stream ? { take, stop: startFilming(stream, take, report) } : null;
  }

  private pulse(): void {
    if (this.flow.phase === "idle" || !this.flow.clocked) return;
    this.music.runUp();
    if (!this.flow.watching) this.music.report(this.judged);
    if (!this.player.playing) return;
    const { position } = this.player;
    const goesOn = this.teacher.goesOnAt(position);
    if (Math.max(position, goesOn) >= this.bounds[1]) this.tell({ type: "ended" });
    else if (goesOn - position > 2 * RUN_IN) this.player.seek(goesOn - RUN_IN);
  }

  private watch(moment: Moment): void {
    const { feedback, joints, arrived } = moment;
    this.lesson?.watch(moment);
    if (this.phase === "idle") {
      if (settings.handsFree && !this.busy && this.pose.update(joints, arrived)) this.start();
      return;
    }
    const { take } = this.source.feed;
    if (settings.film && take?.start.reference && take.id) this.film(take.id);
    this.steadyLag ||= feedback.cue?.kind === "delay";
    this.foundMirrored = feedback.mirrored ?? this.foundMirrored;
    if (settings.speak) this.speaker.update(this.phase === "dancing" && this.judged ? feedback.cue : null);
    if (this.clocked || !this.source.feed.take?.start.reference) return;
    const { state, position, tempo } = feedback;
    const placed = position !== null && state !== "waiting";
    this.player.follow(placed ? position : this.player.position, placed ? (tempo ?? 0) : 0);
    const finished = state === "finished";
    if (finished && !this.wasFinished) this.tell({ type: "ended" });
    if (this.wasFinished && state === "following") this.summary = null;
    this.wasFinished = finished;
  }

  private sumUp(report: Report): void {
    [this.summary, this.takeId] = [report, this.source.feed.take?.id ?? null];
    if (!report.judged) {
      this.say(worded(report.problem_saying));
      return;
    }
    this.best.reported(report, (report.slowest ?? 0) >= 1);
    if (report.lap && report.good && this.clocked && settings.speedUp && this.player.speed < 1) {
      this.setSpeed(Math.min(this.player.speed + SPEED_STEP, 1));
    }
    this.say(tr("Score {score}, for {share}", { score: Math.round(report.score), share: shareDanced(report) }));
  }

  private checkCoaching(): void {
    const trouble = troubleWith(this.source, this.player, this.flow);
    // Frames stop coming before it is known that the server or the phone has gone.
    const explainsTheLast = this.source.feed.connection === "closed" || Boolean(this.source.camera?.pause);
    const mayReplace = explainsTheLast && (trouble?.passes || this.source.camera?.pauseLasts);
    if (trouble && (this.phase !== "idle" || mayReplace)) this.interrupt(trouble);
  }
}
