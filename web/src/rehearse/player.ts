import type { Teacher } from "../body/teacher";
import { tr } from "../catalogue";
import { beatsAt, metreOf, sureBeat, timeOf } from "../counts";
import { Observable } from "../ui/hooks";
import { borrowMedia, isUnlocked, returnMedia } from "../ui/sound";
import { click, now } from "./clicks";

/** Milliseconds between looks at the media. A timer, since a hidden page gets no animation frames. */
const PULSE = 20;
/** Seconds ahead that the metronome is scheduled. */
const LOOK_AHEAD = 0.15;

/**
 * A position in the dance that moves with its music or video. Where there is none, or before it starts
 * or after it ends, time alone moves it, with a metronome if the tempo is known.
 */
export class Player extends Observable {
  readonly media: HTMLVideoElement | null = null;
  speed = 1;
  playing = false;
  problem = "";
  /** Whether the browser has just refused to play. */
  refused = false;
  /** Called on every pulse while playing, and whenever playing starts, stops, leaps or changes speed. */
  onPulse: () => void = () => {};
  private anchor = { time: 0, position: 0, rate: 0 };
  private mediaTime = 0;
  private nextBeat = Number.NaN;
  private readonly timer = window.setInterval(() => this.playing && this.pulse(), PULSE);

  constructor(readonly teacher: Teacher) {
    super();
    if (!teacher.mediaUrl) return;
    const media = Object.assign(borrowMedia(), { src: teacher.mediaUrl, preservesPitch: true });
    media.onerror = () => this.report(tr("The music or video cannot be played here, so the dance goes on without it."));
    media.onloadeddata = media.onseeked = () => this.notify();
    media.onloadedmetadata = () => this.seek(this.position);
    document.querySelector(".wings")?.append(media);
    this.media = media;
  }

  get position(): number {
    const { time, position, rate } = this.anchor;
    return position + (now() - time) * rate;
  }

  /** How fast the position is really moving: 0 while the media is still getting under way. */
  get rate(): number {
    return this.anchor.rate;
  }

  /** The teacher's video, if there is one to show. */
  get video(): HTMLVideoElement | null {
    return this.teacher.detail.media?.kind === "video" && !this.media?.error ? this.media : null;
  }

  /** Whether the browser may refuse to play until the page has been clicked. */
  get needsClick(): boolean {
    return this.media !== null && !isUnlocked(this.media);
  }

  play(): void {
    this.playing = true;
    if (!this.media?.error) [this.refused, this.problem] = [false, ""];
    this.nextBeat = Number.NaN;
    if (this.media) Object.assign(this.media, { muted: false, playbackRate: this.speed });
    this.pulse();
  }

  pause(): void {
    this.playing = false;
    this.media?.pause();
    this.hold(this.position, 0);
  }

  seek(position: number): void {
    this.nextBeat = Number.NaN;
    if (this.media?.readyState) this.mediaTime = this.media.currentTime = Math.max(position + this.offset, 0);
    this.hold(position, 0);
  }

  setSpeed(speed: number): void {
    this.speed = speed;
    if (this.media) this.media.playbackRate = speed;
    this.hold(this.position, this.rate && speed);
  }

  /** Silently keeps the teacher with a dancer who is at `position` and going at `tempo`, which is 0 when they stop. */
  follow(position: number, tempo: number): void {
    this.anchor = { time: now(), position, rate: 0 };
    const { video } = this;
    if (video?.readyState && !video.seeking) {
      const behind = position + this.offset - video.currentTime;
      const rate = tempo && tempo + 2 * behind;
      if (Math.abs(behind) > (tempo ? 0.6 : 0.15)) video.currentTime = position + this.offset;
      if (rate < 0.1 || video.ended) video.pause();
      else
        Object.assign(video, { muted: true, playbackRate: Math.min(Math.round(rate * 10) / 10, 2.5) })
          .play()
          .catch(() => {});
    }
    this.notify();
  }

  close(): void {
    clearInterval(this.timer);
    if (this.media) returnMedia(this.media);
  }

  private get offset(): number {
    return this.teacher.detail.media?.offset ?? 0;
  }

  private hold(position: number, rate: number): void {
    this.anchor = { time: now(), position, rate };
    this.onPulse();
    this.notify();
  }

  private report(problem: string): void {
    this.problem = problem;
    this.notify();
  }

  private pulse(): void {
    const { media, position } = this;
    const wanted = position + this.offset;
    if (!media || media.error || wanted < 0 || wanted >= media.duration - 0.05) {
      if (!media || media.error || wanted < 0) this.tick(position);
      this.hold(position, this.speed);
      return;
    }
    if (media.paused) {
      media.play().catch((error) => {
        if (error.name !== "NotAllowedError") return;
        this.refused = true;
        this.pause();
        this.report(tr("The browser will not play sound until you have clicked on this page once."));
      });
    }
    const moved = media.currentTime > this.mediaTime + 1e-4;
    const going = !media.paused && !media.seeking && media.readyState > 2;
    this.mediaTime = media.currentTime;
    // Some browsers move currentTime only a few times a second; between moves we reckon on.
    if (moved && going) this.hold(media.currentTime - this.offset, this.speed);
    else this.hold(position, going ? this.rate : 0);
  }

  private tick(position: number): void {
    const beat = sureBeat(this.teacher.detail.beat);
    if (!beat) return;
    if (Number.isNaN(this.nextBeat)) this.nextBeat = Math.ceil(beatsAt(beat, position) - 0.05);
    const wait = (timeOf(beat, this.nextBeat) - position) / this.speed;
    if (wait > LOOK_AHEAD) return;
    if (wait > -0.1) click(now() + wait, this.nextBeat % metreOf(beat) === 0);
    this.nextBeat++;
  }
}
