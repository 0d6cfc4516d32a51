import { get } from "../api";
import type { ReferenceDetail, Report, TakeSummary } from "../messages";

/** The share of a dance that a personal best must cover. */
const WHOLE = 0.85;

/** Notices a new personal best. */
export class PersonalBest {
  /** Whether the last report was one. */
  beaten = false;
  private earlier: Report[] = [];

  constructor(detail: ReferenceDetail, dancer: string) {
    const own = (take: TakeSummary) =>
      take.settings.mode === "clock" && !take.settings.lesson && (take.report?.slowest ?? 1) >= 1;
    get<TakeSummary[]>(`takes?${new URLSearchParams({ dancer, dance: detail.dance })}`).then(
      (takes) => this.earlier.push(...takes.filter(own).flatMap(({ report }) => report ?? [])),
      () => {}, // then there is no best to beat
    );
  }

  /** Only a whole dance that was danced `fullOut`, to the music at full speed, can be a best. */
  reported(report: Report, fullOut: boolean): void {
    const rivals = this.earlier.filter(
      ({ method, coverage, aside }) =>
        method === report.method && coverage >= WHOLE && `${aside}` === `${report.aside}`,
    );
    const counts = fullOut && report.coverage >= WHOLE;
    this.beaten =
      counts && rivals.length > 0 && rivals.every(({ score }) => Math.round(score) < Math.round(report.score));
    if (counts) this.earlier.push(report);
  }
}
