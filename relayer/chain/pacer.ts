import { Throttled } from "./refusals.ts";

/** Who is calling: the chain's reader, or anything that uses its viem client, such as a trigger. */
export type Lane = "reader" | "client";

interface Turn extends PromiseWithResolvers<void> {
  calls: number;
}

/** In calls a second. The first guess is never lower, since the limit may have been used up by somebody else. */
const LOWEST_RATE = { first: 4, ever: 1 };
const CUT = 0.9;
/** Added to the rate for each call that is served, which makes it grow by 3% a second. */
const GROWTH = 0.03;
const PAUSE_MS = { first: 250, longest: 4000 };
const LONGEST_RETRY_AFTER_MS = 600_000;
/** A provider that has not throttled for this long is called at full speed again. */
const FORGET_MS = 20_000;

/** Spaces the calls to one provider at the rate that it was last seen to serve. Until it throttles, no call waits. */
export class Pacer {
  readonly #patienceMs: number;
  /** The lanes take turns, so that a trigger with a thousand reads does not hold up the reader, nor the reverse. */
  readonly #lanes = new Map<Lane, Turn[]>();
  /** When the calls that were served lately had been sent. */
  #served: number[] = [];
  #rate = Number.POSITIVE_INFINITY;
  #nextAt = 0;
  #last: { at: number; error: Throttled; inARow: number; cut: boolean } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  /** A call fails at once if the provider has asked for a pause of more than `patienceMs`. */
  constructor(patienceMs: number) {
    this.#patienceMs = patienceMs;
  }

  /** Resolves when these calls may be sent. */
  turn(lane: Lane, calls: number): Promise<void> {
    const turn = { ...Promise.withResolvers<void>(), calls };
    const waiting = this.#lanes.get(lane);
    if (waiting) waiting.push(turn);
    else this.#lanes.set(lane, [turn]);
    this.#release();
    return turn.promise;
  }

  served(sentAt: number, calls: number): void {
    for (let call = 0; call < calls; call++) this.#served.push(sentAt);
    while ((this.#served[0] ?? sentAt) < sentAt - 2000) this.#served.shift();
    this.#rate += GROWTH * calls;
    if (this.#last && sentAt > this.#last.at) this.#last.inARow = 0;
  }

  throttled(sentAt: number, error: Throttled): void {
    // The calls that were in flight together are refused together, and count once.
    if (this.#last && sentAt <= this.#last.at) return;
    const [at, inARow] = [performance.now(), this.#last?.inARow ?? 0];
    this.#last = { at, error, inARow: inARow + 1, cut: inARow > 0 };
    const pauseMs = Math.min(PAUSE_MS.first * 2 ** inARow, PAUSE_MS.longest, this.#patienceMs);
    this.#nextAt = at + (Math.min(error.retryAfterMs, LONGEST_RETRY_AFTER_MS) || pauseMs);
    this.#release();
  }

  close(): void {
    this.#closed = true;
    this.#release();
  }

  #release(): void {
    clearTimeout(this.#timer);
    for (const [lane, waiting] of this.#lanes) {
      const wait = this.#nextAt - performance.now();
      const hopeless = this.#closed || (wait > this.#patienceMs && this.#last?.error.retryAfterMs);
      if (wait > 0 && !hopeless) {
        this.#timer = setTimeout(() => this.#release(), wait);
        return;
      }
      const turn = waiting.shift() as Turn;
      this.#lanes.delete(lane);
      if (waiting.length > 0) this.#lanes.set(lane, waiting);

      if (this.#closed) turn.reject(new Error("the connection is closed"));
      else if (hopeless) turn.reject(new Throttled(`${this.#last?.error.message} (it asked for a pause)`));
      else {
        this.#adjustRate();
        this.#nextAt = performance.now() + (1000 * turn.calls) / this.#rate;
        turn.resolve();
      }
    }
  }

  /** Runs after the pause, by when the answers to the calls before the throttle have all come. */
  #adjustRate(): void {
    const last = this.#last;
    if (!last) return;
    if (!last.cut) {
      last.cut = true;
      const served = this.#served.filter((sentAt) => sentAt > last.at - 1000).length;
      const lowest = Number.isFinite(this.#rate) ? Math.max(this.#rate / 2, LOWEST_RATE.ever) : LOWEST_RATE.first;
      this.#rate = Math.max(CUT * Math.min(served, this.#rate), lowest);
    } else if (last.inARow === 0 && performance.now() - last.at > FORGET_MS) {
      this.#last = undefined;
      this.#rate = Number.POSITIVE_INFINITY;
    }
  }
}
