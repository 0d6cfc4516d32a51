/** Relating a phone's clock to this page's, by asking it the time. */

/** Answers that are kept: half a minute's. Clocks drift by far less than a frame in that time. */
const MOST_ANSWERS = 300;
/** Answers before the clocks are taken to be related. */
const FEWEST_ANSWERS = 10;

export class Clocks {
  /** Their time minus ours, as it seemed on the way there and on the way back. */
  private answers: Array<{ there: number; back: number }> = [];

  /** A question that was `sent` was answered at `theirs`, and the answer `arrived`. */
  add(sent: number, theirs: number, arrived: number): void {
    const answer = { there: theirs - sent, back: theirs - arrived };
    // The truth lies between the two. If it no longer can, their clock has stood still in a sleep, or begun again.
    if (this.answers.some(({ there, back }) => answer.there < back - 0.05 || answer.back > there + 0.05))
      this.answers = [];
    this.answers = [...this.answers.slice(1 - MOST_ANSWERS), answer];
  }

  /** Our time at `theirs`, going by the quickest trip each way; NaN until that is known. */
  ours(theirs: number): number {
    if (this.answers.length < FEWEST_ANSWERS) return Number.NaN;
    const there = Math.min(...this.answers.map((answer) => answer.there));
    const back = Math.max(...this.answers.map((answer) => answer.back));
    return theirs - (there + back) / 2;
  }
}
