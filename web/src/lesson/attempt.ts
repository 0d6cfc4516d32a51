import type { Photo } from "../camera/view";
import type { Moment } from "../hud/feed";

/** Seconds between photos at first, and the most that are kept. A long pass keeps every second one. */
const PHOTO_EVERY = 0.1;
const MOST_PHOTOS = 120;

/** The dancer at one moment of a pass. */
export interface Still extends Moment {
  photo: Photo | null;
}

const nearest = <T>(all: T[], off: (one: T) => number): T | undefined =>
  all.reduce<T | undefined>((best, one) => (best && Math.abs(off(best)) <= Math.abs(off(one)) ? best : one), undefined);

/** One pass as the dancer danced it, to show them again. */
export class Attempt {
  private readonly moments: Moment[] = [];
  private photos: Photo[] = [];
  private every = PHOTO_EVERY;

  add(moment: Moment): void {
    this.moments.push(moment);
  }

  wants(t: number): boolean {
    return t - (this.photos.at(-1)?.t ?? Number.NEGATIVE_INFINITY) >= this.every;
  }

  keep(photo: Photo): void {
    if (this.photos.push(photo) <= MOST_PHOTOS) return;
    this.photos = this.photos.filter((_, n) => n % 2 === 0);
    this.every *= 2;
  }

  /** At `t` on the take's clock. */
  at(t: number): Still | null {
    const photo = nearest(this.photos, (one) => one.t - t) ?? null;
    const moment = nearest(this.moments, ({ feedback }) => (feedback.t ?? 0) - (photo?.t ?? t));
    return moment ? { ...moment, photo } : null;
  }

  /** When the music was at `position`. */
  due(position: number): Still | null {
    const moment = nearest(this.moments, ({ feedback }) => (feedback.due ?? 0) - position);
    return moment ? this.at(moment.feedback.t ?? 0) : null;
  }
}
