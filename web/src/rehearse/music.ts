import type { Teacher } from "../body/teacher";
import type { Source } from "../camera/source";
import { beatsAt, countAt, metreOf, sureBeat, timeOf } from "../counts";
import type { Beat, Clock } from "../messages";
import { settings } from "../settings";
import { click, now } from "./clicks";
import type { Player } from "./player";

/** Seconds between readings of the music's clock, and the error that prompts one sooner. */
const SYNC_EVERY = 0.25;
const SYNC_ERROR = 0.03;
/** Beats of music before a pass: a bar, or two of a quick waltz. */
const runUpOf = (beat: Beat): number => (metreOf(beat) % 4 === 0 ? 4 : beat.bpm > 110 ? 6 : 3);

/** Counts the dancer in, and tells the server what they hear. */
export class Music {
  /** The count that is showing during a count-in. */
  count = 0;
  private told: Clock | null = null;
  private pending: Array<() => void> = [];
  /** Where the dancing starts, and what to do there, while the music is running up to it. */
  private entrance: { position: number; reached(): void } | null = null;

  constructor(
    private readonly teacher: Teacher,
    private readonly source: Source,
    private readonly player: Player,
    private readonly changed: () => void,
  ) {}

  /** Plays from `position` after a count-in on the music's own beat. If that is not known, after "three, two, one". */
  countIn(position: number, reached: () => void): void {
    const { player } = this;
    this.pause();
    this.count = 0;
    const beat = sureBeat(this.teacher.detail.beat);
    if (beat && settings.countIn) {
      this.entrance = { position, reached };
      player.seek(timeOf(beat, Math.round(beatsAt(beat, position)) - runUpOf(beat)) - 0.05);
      player.play();
      return;
    }
    player.seek(position);
    const length = Math.min(0.6 / player.speed, 1.5);
    const counts = settings.countIn ? [3, 2, 1] : [];
    counts.forEach((count, n) => {
      this.pending.push(click(now() + 0.2 + n * length));
      this.later(0.2 + n * length, () => {
        this.count = count;
        this.changed();
      });
    });
    this.later(0.2 + counts.length * length, () => {
      reached();
      player.play();
    });
  }

  /** Calls off any count-in too. */
  pause(): void {
    for (const cancel of this.pending.splice(0)) cancel();
    this.entrance = null;
    this.player.pause();
  }

  /** A new take has heard nothing yet. */
  forget(): void {
    this.told = null;
  }

  /** Call on every pulse of the player. Unless the pass is `scored`, the music is reported as stopped. */
  report(scored: boolean): void {
    const position = this.entrance?.position ?? this.player.position;
    const rate = this.entrance === null && scored ? this.player.rate : 0;
    const t = now();
    // Frames trail the movement by the source's delay, so the music is reported as that much further back.
    const heard = position - rate * (settings.latency[this.source.name] ?? 0);
    const { told } = this;
    const holds = told?.rate === rate && Math.abs(told.position + (t - told.t) * rate - heard) <= SYNC_ERROR;
    if (holds && t - told.t <= SYNC_EVERY) return;
    this.told = { type: "clock", t, position: heard, rate };
    this.source.tell(this.told);
  }

  /** Call on every pulse of the player, to keep the count-in going. */
  runUp(): void {
    const { entrance } = this;
    const { beat } = this.teacher.detail;
    const { position, playing } = this.player;
    if (!entrance || !beat || !playing) return;
    if (position < entrance.position) {
      const counting = Math.round(beatsAt(beat, entrance.position)) - beatsAt(beat, position) <= runUpOf(beat) + 0.02;
      this.count = counting ? countAt(beat, position).count : 0;
      return;
    }
    this.entrance = null;
    entrance.reached();
  }

  private later(seconds: number, action: () => void): void {
    const timer = window.setTimeout(action, seconds * 1000);
    this.pending.push(() => clearTimeout(timer));
  }
}
