/** Seconds for which a pose is held. */
const HOLD = 1.5;
/** Seconds that one frame can count for. Nothing is known of the dancer while no frames come. */
const LONGEST_FRAME = 0.5;

/** Times a pose. It must be left before it counts again, since dances end so too. */
export class Hold {
  /** From 0 to 1. */
  held = 0;
  private last = 0;
  private armed = false;

  /** True at the moment that the pose has been held long enough. */
  count(inPose: boolean, time: number): boolean {
    const seconds = Math.min(time - this.last, LONGEST_FRAME);
    this.last = time;
    this.armed ||= !inPose;
    this.held = inPose && this.armed ? this.held + seconds / HOLD : 0;
    if (this.held < 1) return false;
    this.reset();
    return true;
  }

  reset(): void {
    [this.armed, this.held] = [false, 0];
  }
}
