import { Observable } from "../ui/hooks";

export type Span = readonly [start: number, end: number];

/** Where a group's film is, and the stretch of it that is being looped. */
export class Playhead extends Observable {
  time = 0;
  loop: Span | null = null;
  private video: HTMLVideoElement | null = null;
  private frame = 0;

  /** For the video's `ref`. */
  readonly attach = (video: HTMLVideoElement | null): void => {
    this.video = video;
    cancelAnimationFrame(this.frame);
    if (video) this.follow();
  };

  private readonly follow = (): void => {
    this.frame = requestAnimationFrame(this.follow);
    const { video, loop } = this;
    if (!video) return;
    if (loop && (video.ended || (!video.paused && video.currentTime >= loop[1]))) this.play(loop);
    if (video.currentTime === this.time) return;
    this.time = video.currentTime;
    // Someone has used the video's own slider to leave the loop.
    if (loop && (this.time < loop[0] - 0.5 || this.time > loop[1] + 0.5)) this.loop = null;
    this.notify();
  };

  seek(time: number): void {
    this.loop = null;
    if (this.video) this.video.currentTime = time;
    this.notify();
  }

  /** Plays a stretch over and over. */
  play(loop: Span): void {
    this.seek(loop[0]);
    this.loop = loop;
    this.video?.play().catch(() => {}); // it was paused or left meanwhile
  }

  isLooping([start, end]: Span): boolean {
    return this.loop?.[0] === start && this.loop[1] === end;
  }

  /** Starts that loop with the film in view, or ends it. */
  toggle(loop: Span): void {
    if (this.isLooping(loop)) {
      this.video?.pause();
      this.seek(loop[0]);
      return;
    }
    this.play(loop);
    this.video?.scrollIntoView({ block: "nearest" });
  }

  setSpeed(speed: number): void {
    if (this.video) this.video.playbackRate = speed;
  }

  close(): void {
    this.attach(null);
  }
}
