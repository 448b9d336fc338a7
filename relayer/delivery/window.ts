/** With the reserve of a gate, the most stays under what one client may have open. */
const SIZE = { least: 96, most: 1536 };
/** A round's delay over the shortest round's. */
const DELAY_RATIO = { toGrow: 1.5, toShrink: 2 };
/** Differences this small are noise. */
const SLACK_MS = 5;
/** Far enough under the time-out of a send that doubling cannot reach it, though its effect shows a round late. */
const LONGEST_DELAY_TO_GROW_MS = 2000;
const FAILING_SHARE_TO_SHRINK = 0.25;

/**
 * How many pushes may be in flight to one service. It is judged after each round of that many answers. A service that
 * is only far away answers a larger window just as fast, and one that is at its limit answers later or fails.
 */
export class SendWindow {
  size = SIZE.least;
  /** The largest that it has been. */
  peak = SIZE.least;
  /** In this round a push waited for the window alone. Otherwise a larger one would be no use. */
  filled = false;
  #delaysMs: number[] = [];
  #failures = 0;
  #shortestMs = Number.POSITIVE_INFINITY;

  answered(delayMs: number): void {
    this.#delaysMs.push(delayMs);
    this.#endRoundIfFull();
  }

  failed(): void {
    this.#failures++;
    this.#endRoundIfFull();
  }

  #endRoundIfFull(): void {
    if (this.#delaysMs.length + this.#failures < this.size) return;
    this.size = Math.min(Math.max(Math.round(this.size * this.#factor()), SIZE.least), SIZE.most);
    this.peak = Math.max(this.peak, this.size);
    [this.#delaysMs, this.#failures, this.filled] = [[], 0, false];
  }

  #factor(): number {
    if (this.#failures > this.size * FAILING_SHARE_TO_SHRINK) return 0.5;
    // The lower quartile: a queue at the service delays every answer, and a new connection or a slow device only some.
    const delayMs = Float64Array.from(this.#delaysMs).sort()[this.#delaysMs.length >> 2] ?? 0;
    // At the least size it is measured anew, in case the service has moved further away.
    this.#shortestMs = this.size === SIZE.least ? delayMs : Math.min(this.#shortestMs, delayMs);

    if (delayMs > DELAY_RATIO.toShrink * this.#shortestMs + SLACK_MS) return 0.75;
    const prompt = delayMs <= Math.min(DELAY_RATIO.toGrow * this.#shortestMs + SLACK_MS, LONGEST_DELAY_TO_GROW_MS);
    return prompt && this.filled ? 2 : 1;
  }
}
