import type { Teacher } from "../body/teacher";
import type { Source } from "../camera/source";
import { beatsAt, countAt, sureBeat, timeOf } from "../counts";
import { startFilming } from "../films/filming";
import type { Moment } from "../hud/feed";
import type { Range } from "../hud/Timeline";
import type { Clock, Report, Start } from "../messages";
import { settings } from "../settings";
import { Observable } from "../ui/hooks";
import { shareDanced } from "../words";
import { click, now } from "./clicks";
import { RaisedHands, Speaker } from "./handsFree";
import { Player } from "./player";
import { Praise } from "./praise";

export const SLOWEST = 0.25;
export const FASTEST = 1.25;
/** What a clean pass adds to the speed, and the score that such a pass needs beside having no fault. */
const SPEED_STEP = 0.1;
const CLEAN_SCORE = 70;
/** Seconds between readings of the music's clock, and the error that prompts one sooner. */
const SYNC_EVERY = 0.25;
const SYNC_ERROR = 0.03;
/** Milliseconds for the last frames of a pass to reach the server. */
const LAST_FRAMES = 400;

/** Beats of music before a pass. */
const RUN_UP = 4;

/** Takes charge of the passes, as a lesson does. */
export interface Conductor {
  /** The take has begun, and waits for its first pass. */
  begin(): void;
  passEnded(): void;
  reported(report: Report): void;
  watch(moment: Moment): void;
}

/** A dancer practising one dance: the music, the loop, and the takes that come of them. */
export class Rehearsal extends Observable {
  readonly player: Player;
  readonly pose = new RaisedHands("both");
  phase: "idle" | "resting" | "counting" | "dancing" = "idle";
  conductor: Conductor | null = null;
  /** While this is false the server is told that the music has stopped, and so judges nothing. */
  judged = true;
  readonly praise: Praise;
  /** The count that is showing during a count-in. */
  count = 0;
  /** The stretch to loop. */
  range: Range | null = null;
  /** The last pass, and the take that it belongs to. */
  summary: Report | null = null;
  takeId: string | null = null;
  /** While a dialog is open, a raised pair of hands starts nothing. */
  busy = false;
  /** Why the last take was stopped, if the dancer did not ask for that. */
  interruption = "";
  /** The coach has found the dancer steadily off the beat, and the delay has not been measured since. */
  steadyLag = false;
  private readonly speaker = new Speaker();
  private readonly unsubscribe: Array<() => void>;
  private told: Clock | null = null;
  private pending: Array<() => void> = [];
  private begun = "";
  private laps = 0;
  private wasFinished = false;
  /** Where the dancing starts, while the music is running up to it. */
  private entrance: number | null = null;
  private filming: { take: string; stop(): void } | null = null;

  constructor(
    readonly teacher: Teacher,
    readonly source: Source,
  ) {
    super();
    this.player = new Player(teacher);
    this.praise = new Praise(teacher.detail, source.feed.dancer);
    this.player.onPulse = () => this.pulse();
    source.feed.onMoment = (moment) => this.watch(moment);
    source.feed.onReport = (report) => this.reported(report);
    const check = () => this.checkCoaching();
    document.addEventListener("visibilitychange", check);
    this.unsubscribe = [
      this.player.subscribe(() => this.notify()),
      this.player.subscribe(check),
      source.subscribe(check),
      () => document.removeEventListener("visibilitychange", check),
    ];
  }

  get clocked(): boolean {
    return settings.mode === "clock" || this.conductor !== null;
  }

  start(): void {
    if (this.phase !== "idle" || !this.source.ready) return;
    this.begun = JSON.stringify(this.wanted);
    this.interruption = "";
    this.player.refused = false;
    this.source.feed.refusal = "";
    this.source.begin(this.wanted);
    [this.summary, this.told, this.laps, this.wasFinished] = [null, null, 0, false];
    this.pose.reset();
    const [first, last] = this.bounds;
    const { position } = this.player;
    if (this.conductor) {
      this.rest();
      this.conductor.begin();
    } else if (this.clocked) this.countIn(position > first && position < last - 0.5 && !this.range ? position : first);
    else this.enter("dancing");
  }

  /** Counts in and plays a stretch once, for a conductor. */
  pass(range: Range, speed: number, judged: boolean): void {
    [this.range, this.judged] = [range, judged];
    this.setSpeed(speed);
    this.countIn(range[0]);
  }

  /** Waits between a conductor's passes. */
  rest(): void {
    this.callOff();
    this.enter("resting");
    this.player.pause();
  }

  say(text: string): void {
    if (settings.speak) this.speaker.say(text);
  }

  stop(): void {
    if (this.phase === "idle") return;
    this.callOff();
    this.film(null);
    this.enter("idle");
    this.player.pause();
    this.player.seek(this.range?.[0] ?? this.phraseStart());
    this.source.begin();
  }

  /** A take has one set of settings, so changing any of them ends it. */
  checkSettings(): void {
    if (JSON.stringify(this.wanted) !== this.begun) this.stop();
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
    else this.jump(start);
  }

  step(phrases: number): void {
    this.pick(this.teacher.phraseAt(this.player.position) + phrases);
  }

  loop(range: Range | null): void {
    this.range = range;
    if (range) this.jump(range[0]);
    this.notify();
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
    this.callOff();
    this.film(null);
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    this.player.close();
  }

  private get wanted(): Start {
    const mode = this.clocked ? "clock" : "free";
    const { level, danceMirror: mirror, eitherSide: either_side, record } = settings;
    return { type: "start", reference: this.teacher.detail.id, mode, level, mirror, either_side, record };
  }

  private get bounds(): Range {
    return this.range ?? [0, this.teacher.detail.duration];
  }

  private phraseStart(): number {
    const { position } = this.player;
    const { duration, phrases } = this.teacher.detail;
    return position >= duration - 0.5 ? 0 : phrases[this.teacher.phraseAt(position)].start;
  }

  private enter(phase: Rehearsal["phase"]): void {
    this.phase = phase;
    this.notify();
  }

  private later(seconds: number, action: () => void): void {
    const timer = window.setTimeout(action, seconds * 1000);
    this.pending.push(() => clearTimeout(timer));
  }

  private callOff(): void {
    for (const cancel of this.pending.splice(0)) cancel();
    this.entrance = null;
  }

  /** Films this take, or with null stops filming. */
  private film(take: string | null): void {
    if (take === (this.filming?.take ?? null)) return;
    this.filming?.stop();
    const stream = this.source.camera?.stream;
    const report = (problem: string) => Object.assign(this, { interruption: problem }).notify();
    this.filming = take && stream ? { take, stop: startFilming(stream, take, report) } : null;
  }

  private jump(position: number): void {
    if (this.phase !== "idle" && this.clocked) this.countIn(position);
    else this.player.seek(position);
  }

  /** Plays from `position` after "five, six, seven, eight": on the music's own beat, if that is known. */
  private countIn(position: number): void {
    this.callOff();
    this.count = 0;
    this.enter("counting");
    this.player.pause();
    const beat = sureBeat(this.teacher.detail.beat);
    if (beat && settings.countIn) {
      this.entrance = position;
      this.player.seek(timeOf(beat, Math.round(beatsAt(beat, position)) - RUN_UP) - 0.05);
      this.player.play();
      return;
    }
    this.player.seek(position);
    const length = Math.min(0.6 / this.player.speed, 1.5);
    const counts = settings.countIn ? [5, 6, 7, 8] : [];
    counts.forEach((count, n) => {
      this.pending.push(click(now() + 0.2 + n * length));
      this.later(0.2 + n * length, () => {
        this.count = count;
        this.notify();
      });
    });
    this.later(0.2 + counts.length * length, () => {
      this.enter("dancing");
      this.player.play();
    });
  }

  /** Tells the server what the dancer hears, and notices the end of a pass. */
  private pulse(): void {
    if (this.phase === "idle" || !this.clocked) return;
    const { playing } = this.player;
    this.runUp();
    const position = this.entrance ?? this.player.position;
    const rate = this.entrance === null && this.judged ? this.player.rate : 0;
    const t = now();
    // Frames trail the movement by the source's delay, so the music is reported as that much further back.
    const heard = position - rate * (settings.latency[this.source.name] ?? 0);
    const { told } = this;
    if (
      !told ||
      told.rate !== rate ||
      t - told.t > SYNC_EVERY ||
      Math.abs(told.position + (t - told.t) * rate - heard) > SYNC_ERROR
    ) {
      this.told = { type: "clock", t, position: heard, rate };
      this.source.tell(this.told);
    }
    if (playing && this.phase === "dancing" && position >= this.bounds[1]) {
      this.player.pause();
      this.later(LAST_FRAMES / 1000, () => this.endPass());
    }
  }

  private runUp(): void {
    const { beat } = this.teacher.detail;
    const { position, playing } = this.player;
    if (this.entrance === null || !beat || !playing) return;
    if (position < this.entrance) {
      const counting = Math.round(beatsAt(beat, this.entrance)) - beatsAt(beat, position) <= RUN_UP + 0.02;
      this.count = counting ? countAt(beat, position).count : 0;
      return;
    }
    this.entrance = null;
    this.enter("dancing");
  }

  private endPass(): void {
    if (this.conductor) {
      this.rest();
      this.conductor.passEnded();
      return;
    }
    if (!this.range) {
      this.stop();
      return;
    }
    this.source.tell({ type: "lap" });
    this.later(1, () => this.countIn(this.bounds[0])); // time for the report, which may change the speed
  }

  private watch(moment: Moment): void {
    const { feedback, joints, arrived } = moment;
    this.conductor?.watch(moment);
    if (this.phase === "idle") {
      if (settings.handsFree && !this.busy && this.pose.update(joints, arrived)) this.start();
      return;
    }
    const { take } = this.source.feed;
    if (settings.film && take?.start.reference && take.id) this.film(take.id);
    this.praise.watch(this.phase === "dancing" && this.judged ? feedback : null, arrived);
    this.steadyLag ||= feedback.cue?.kind === "delay";
    if (settings.speak) this.speaker.update(feedback.cue);
    if (this.clocked || !this.source.feed.take?.start.reference) return;
    const { state, position, tempo } = feedback;
    const placed = position !== null && state !== "waiting";
    this.player.follow(placed ? position : this.player.position, placed ? (tempo ?? 0) : 0);
    const finished = state === "finished";
    if (finished && !this.wasFinished) this.source.tell({ type: "lap" });
    if (this.wasFinished && state === "following") this.summary = null;
    this.wasFinished = finished;
  }

  private reported(report: Report): void {
    this.takeId = this.source.feed.take?.id ?? null;
    if (this.conductor) {
      this.laps++;
      if (report.lap) this.conductor.reported(report);
      return;
    }
    // A take that was stopped before any dancing has nothing to say; one that looped is summed up by its last pass.
    const danced = report.phrases.length > 0 || report.faults.length > 0;
    if (!report.lap && (!danced || this.laps > 0 || this.phase !== "idle")) return;
    this.laps += Number(report.lap);
    this.summary = report;
    this.praise.reported(report, this.clocked && this.player.speed >= 1);
    const clean = !report.faults.length && report.score >= CLEAN_SCORE;
    if (report.lap && clean && this.clocked && settings.speedUp && this.player.speed < 1) {
      this.setSpeed(Math.min(this.player.speed + SPEED_STEP, 1));
    }
    this.say(`Score ${Math.round(report.score)}, for ${shareDanced(report)}`);
    this.notify();
  }

  /** The music should not play on as if there were coaching when there is none. */
  private checkCoaching(): void {
    const reason = this.phase !== "idle" && this.reasonToStop();
    if (!reason) return;
    this.interruption = `${reason}. The take has been stopped; press Start to go on.`;
    this.stop();
  }

  private reasonToStop(): string {
    const { feed, camera } = this.source;
    if (camera && document.hidden) return "The camera cannot be tracked while this page is hidden";
    if (camera?.state === "failed") return "The camera stopped";
    if (this.player.refused) return "The music could not start";
    if (feed.connection === "closed") return "The connection to the server was lost";
    if (this.source.inOwnTake) return "";
    return feed.refusal ? `The server said: ${feed.refusal}` : "The dancer's connection was lost or taken over";
  }
}
