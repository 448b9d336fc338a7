import type { PushResult } from "../transports/webpush/client.ts";

/** How many different devices must fail in a row. One alone says nothing about its service, whatever it is told. */
const DEVICES_TO_OPEN = { failing: 5, toldToWait: 2 };
const PAUSE_MS = { first: 1000, longest: 15_000 };
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** Stops the sends to a push service that is down or throttling, and lets one through now and then to see. */
export class Breaker {
  /** Why it is open. Nothing while it is closed. */
  reason: string | undefined;
  /** The service has answered properly at least once. */
  proven = false;
  readonly #failing = new Set<string>();
  #pauseMs = 0;
  #probeAt = 0;
  #retryAt = 0;
  #probing = false;

  /** No send may start now, not even a probe. */
  get blocked(): boolean {
    return this.reason !== undefined && (this.#probing || Date.now() < Math.max(this.#probeAt, this.#retryAt));
  }

  /** What is left of the wait that the service asked for. */
  get retryAfterSeconds(): number {
    return this.reason === undefined ? 0 : Math.max(Math.ceil((this.#retryAt - Date.now()) / 1000), 0);
  }

  startProbe(): void {
    this.#probing = true;
  }

  /** `repeated` says that this push has failed before, so the fault may well be the device's own. */
  record(device: string, result: PushResult, send: { probe: boolean; repeated: boolean }): void {
    if (send.probe) this.#probing = false;
    if (result.outcome !== "retry" || result.scope === "device") {
      // A push that we refused ourselves never reached the service.
      if (result.outcome === "rejected" && !result.reason.startsWith("HTTP")) return;
      this.proven = true;
      // Only a probe closes it: other answers are to sends from before it opened.
      if (send.probe) this.reason = undefined;
      if (this.#failing.size > 0) this.#failing.clear();
      return;
    }

    const waitMs = Math.min((result.retryAfterSeconds ?? 0) * 1000, LONGEST_RETRY_AFTER_MS);
    if (this.reason === undefined) {
      if (send.repeated && waitMs === 0) return;
      if (this.#failing.add(device).size < DEVICES_TO_OPEN[waitMs > 0 ? "toldToWait" : "failing"]) return;
      this.#pause(PAUSE_MS.first);
    } else if (send.probe) this.#pause(Math.min(2 * this.#pauseMs, PAUSE_MS.longest));
    this.reason = result.reason;
    this.#retryAt = Math.max(this.#retryAt, Date.now() + waitMs);
  }

  #pause(ms: number): void {
    this.#pauseMs = ms;
    this.#probeAt = Date.now() + ms;
  }
}
