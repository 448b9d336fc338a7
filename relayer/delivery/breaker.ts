import type { PushResult } from "../transports/webpush/client.ts";

/** How many devices must start to fail in a row. One alone says nothing about its service, whatever it is told. */
const DEVICES_TO_OPEN = { failing: 5, toldToWait: 2 };
/** Until this many have failed in a row, every device that has not failed is tried. After that a batch gets a sample. */
const DEVICES_TO_CONVINCE = 256;
const SAMPLE = { failing: 8, toldToWait: 1 };
const PAUSE_MS = { first: 1000, longest: 15_000 };
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const MAX_REMEMBERED_DEVICES = 10_000;

/**
 * Spares a push service that is down or throttling. Any number of broken devices look the same as that, so even an
 * open breaker lets every batch try devices that have not failed, and one proper answer closes it.
 */
export class Breaker {
  /** Why it is open. Nothing while it is closed. */
  reason: string | undefined;
  /** The service has answered properly at least once. */
  proven = false;
  /** The devices whose last push failed, each with the number of that failure. Failing again, they prove nothing. */
  readonly #failed = new Map<string, number>();
  #failures = 0;
  #inARow = 0;
  #pauseMs = 0;
  #probeAt = 0;
  #retryAt = 0;

  /** It is open, and no probe is due. */
  get blocked(): boolean {
    return this.reason !== undefined && Date.now() < Math.max(this.#probeAt, this.#retryAt);
  }

  /** When held work should return. It is never long, since any other push may close the breaker. */
  get retryAfterSeconds(): number {
    if (this.reason === undefined || !this.#toldToWait) return 0;
    return Math.ceil(Math.min(this.#retryAt - Date.now(), PAUSE_MS.longest) / 1000);
  }

  get #toldToWait(): boolean {
    return Date.now() < this.#retryAt;
  }

  /** Which of a batch's waiting pushes may try the service while it is open. `sampled` says that some already have. */
  trials<Push extends { device: { id: string } }>(
    waiting: Push[],
    batch: { room: number; repeated: boolean; sampled: boolean },
  ): Push[] {
    const untried = batch.repeated ? [] : waiting.filter(({ device }) => !this.#failed.has(device.id));
    let most = batch.sampled ? 0 : SAMPLE[this.#toldToWait ? "toldToWait" : "failing"];
    if (!this.#toldToWait && this.#inARow < DEVICES_TO_CONVINCE) most = batch.room;
    const chosen = spread(untried, Math.min(most, batch.room));
    if (this.blocked) return chosen;

    this.#pause(Math.min(2 * this.#pauseMs, PAUSE_MS.longest));
    if (chosen.length > 0) return chosen;
    const lastFailure = ({ device }: Push): number => this.#failed.get(device.id) ?? 0;
    return waiting.toSorted((a, b) => lastFailure(a) - lastFailure(b)).slice(0, 1);
  }

  /** Says whether the result counts against the service. `whileOpen` is about the moment that the push left. */
  record(device: string, result: PushResult, send: { whileOpen: boolean; repeated: boolean }): boolean {
    // A push that we refused ourselves never reached the service.
    if (result.outcome === "rejected" && !result.reason.startsWith("HTTP")) return false;
    const failedBefore = this.#failed.delete(device);
    if (result.outcome !== "retry" || result.scope === "device") {
      this.proven = true;
      this.#inARow = 0;
      // A service that has begun to throttle may still accept what it had received.
      if (send.whileOpen || !this.#toldToWait) [this.reason, this.#retryAt] = [undefined, 0];
      return false;
    }

    this.#remember(device);
    const waitMs = Math.min((result.retryAfterSeconds ?? 0) * 1000, LONGEST_RETRY_AFTER_MS);
    const counts = !failedBefore && (waitMs > 0 || !send.repeated);
    if (counts) this.#inARow++;
    if (this.reason === undefined) {
      if (!counts || this.#inARow < DEVICES_TO_OPEN[waitMs > 0 ? "toldToWait" : "failing"]) return counts;
      this.#pause(PAUSE_MS.first);
    }
    this.reason = result.reason;
    this.#retryAt = Math.max(this.#retryAt, Date.now() + waitMs);
    return counts;
  }

  #remember(device: string): void {
    this.#failed.set(device, ++this.#failures);
    if (this.#failed.size <= MAX_REMEMBERED_DEVICES) return;
    for (const oldest of [...this.#failed.keys()].slice(0, MAX_REMEMBERED_DEVICES / 10)) this.#failed.delete(oldest);
  }

  #pause(ms: number): void {
    this.#pauseMs = ms;
    this.#probeAt = Date.now() + ms;
  }
}

/** Up to `count` items, evenly spaced, since neighbours may be one account's devices and share a fault. */
function spread<Item>(items: Item[], count: number): Item[] {
  const steps = (index: number): number => Math.floor((index * count) / items.length);
  return items.filter((_, index) => steps(index + 1) > steps(index));
}
