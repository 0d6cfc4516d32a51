import { get } from "../api";
import type { Feedback, ReferenceDetail, Report, TakeSummary } from "../messages";

/** The share of a phrase that must be danced, and the share of that without a fault, for it to earn a mark. */
const MOST_OF_IT = 0.6;
const CLEAN = 0.9;
/** Seconds for which the mark shows, and before the end of a phrase at which it is given. */
const SHOWN = 1.4;
const LAST_MOMENT = 0.15;
/** The share of a dance that a personal best must cover. */
const WHOLE = 0.85;

/** Acknowledges good dancing: a clean phrase as it ends, and a new personal best. */
export class Praise {
  /** The phrase that has just been danced cleanly. */
  clean: string | null = null;
  /** Whether the last report was a personal best. */
  best = false;
  private earlier: Report[] = [];
  private tally = { phrase: -1, from: 0, to: 0, frames: 0, good: 0 };
  private until = 0;

  constructor(
    private readonly detail: ReferenceDetail,
    dancer: string,
  ) {
    const own = (take: TakeSummary) =>
      take.settings.mode === "clock" && !take.settings.lesson && (take.report?.slowest ?? 1) >= 1;
    get<TakeSummary[]>(`takes?${new URLSearchParams({ dancer, dance: detail.dance })}`).then(
      (takes) => this.earlier.push(...takes.filter(own).flatMap(({ report }) => report ?? [])),
      () => {}, // then there is no best to beat
    );
  }

  /** Takes each frame's feedback, or null for one that is not being judged. */
  watch(feedback: Feedback | null, time: number): void {
    if (time > this.until) this.clean = null;
    const position = feedback?.due ?? feedback?.position ?? Number.NaN;
    const phrase = this.detail.phrases.findIndex(({ start, end }) => start <= position && position < end - LAST_MOMENT);
    if (phrase !== this.tally.phrase) {
      const { from, to, frames, good } = this.tally;
      const ended = this.detail.phrases[this.tally.phrase];
      const danced = ended && to - from > MOST_OF_IT * (ended.end - ended.start) && to > ended.end - 4 * LAST_MOMENT;
      if (danced && good >= CLEAN * frames) [this.clean, this.until] = [ended.name, time + SHOWN];
      this.tally = { phrase, from: position, to: position, frames: 0, good: 0 };
    }
    this.tally.to = position;
    this.tally.frames++;
    this.tally.good += Number(feedback?.state === "following" && !feedback.fault && !feedback.too_slow);
  }

  /** Only a whole dance that was danced `fullOut`, to the music at full speed, can be a best. */
  reported(report: Report, fullOut: boolean): void {
    const rivals = this.earlier.filter(({ method, coverage }) => method === report.method && coverage >= WHOLE);
    const counts = fullOut && report.coverage >= WHOLE;
    this.best =
      counts && rivals.length > 0 && rivals.every(({ score }) => Math.round(score) < Math.round(report.score));
    if (counts) this.earlier.push(report);
  }
}
