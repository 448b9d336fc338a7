import { type Endpoint, Refused, type RpcAnswer, type RpcCall, resultOf } from "./json-rpc.ts";
import { type Lane, Pacer } from "./pacer.ts";
import { NO_LIMIT } from "./range-limit.ts";
import { excessIn, isRevert, isThrottle, Throttled } from "./refusals.ts";

/** With the pacer's pauses, these take about four seconds. */
const TRIES = 5;
const SINGLY_MS = 60_000;

/** One RPC URL, with what has been learnt of its limits and its health. */
export class Provider {
  readonly endpoint: Endpoint;
  rangeLimit = NO_LIMIT;
  /** How it words a range limit, if that is in words that we do not know. */
  rangeWording: string | undefined;
  /** From which block on it was last seen to have logs, and when. */
  hasLogs: { from: number; at: number } | undefined;
  /** Until then it is asked last. */
  restsUntil = 0;
  failing = false;

  readonly #pacer: Pacer;
  readonly #restMs: number;
  readonly #onThrottle: () => void;
  #head: { hash: unknown; since: number } | undefined;
  #singlyUntil = 0;

  constructor(endpoint: Endpoint, options: { timeoutMs: number; restMs: number; onThrottle(): void }) {
    this.endpoint = endpoint;
    this.#pacer = new Pacer(options.timeoutMs);
    this.#restMs = options.restMs;
    this.#onThrottle = options.onThrottle;
  }

  /** Sends calls to one node together, so that one answer can vouch for another. If throttled, it sends them again. */
  async ask(calls: RpcCall[], lane: Lane = "reader"): Promise<unknown[]> {
    if (calls.length > 1 && performance.now() < this.#singlyUntil) return this.#askSingly(calls, lane);
    for (let tries = 1; ; tries++) {
      try {
        return await this.#send(calls, lane);
      } catch (error) {
        if (!(error instanceof Throttled) || this.failing) throw error;
        if (tries < TRIES) continue;
        if (calls.length === 1) throw error;
      }
      // The limit may be lower than the number of these calls.
      const results = await this.#askSingly(calls, lane);
      this.#singlyUntil = performance.now() + SINGLY_MS;
      return results;
    }
  }

  rest(): void {
    this.restsUntil = performance.now() + this.#restMs;
  }

  close(): Promise<void> {
    this.#pacer.close();
    return this.endpoint.close();
  }

  async #askSingly(calls: RpcCall[], lane: Lane): Promise<unknown[]> {
    const results: unknown[] = [];
    for (const call of calls) results.push(...(await this.ask([call], lane)));
    return results;
  }

  async #send(calls: RpcCall[], lane: Lane): Promise<unknown[]> {
    await this.#pacer.turn(lane, calls.length);
    const sentAt = performance.now();
    try {
      const results = this.#resultsOf(calls, await this.endpoint.send(calls));
      this.#pacer.served(sentAt, calls.length);
      if (asksForHead(calls[0])) this.#noteHead(results[0]);
      return results;
    } catch (cause) {
      const error = asThrottle(cause) ?? cause;
      if (!(error instanceof Throttled)) throw error;
      this.#onThrottle();
      this.#pacer.throttled(sentAt, error);
      throw error;
    }
  }

  #resultsOf(calls: RpcCall[], answers: (RpcAnswer | undefined)[]): unknown[] {
    const read = (call: RpcCall, index: number): unknown => resultOf(this.endpoint.url, call, answers[index]);
    // Where logs are refused and a header is refused or missing too, the fault does not lie in the width of the range.
    const others = calls.flatMap((call, index) => (call.method === "eth_getLogs" ? [] : [read(call, index)]));
    return calls.map((call, index) => (others.includes(null) && answers[index]?.error ? null : read(call, index)));
  }

  /** A node that has stopped syncing answers without error. On a chain that is really idle, the URLs take turns. */
  #noteHead(block: unknown): void {
    const hash = (block as { hash?: unknown } | null)?.hash;
    if (!this.#head || this.#head.hash !== hash) this.#head = { hash, since: performance.now() };
    else if (performance.now() - this.#head.since > this.#restMs) this.rest();
  }
}

function asThrottle(error: unknown): Throttled | undefined {
  if (!(error instanceof Refused) || isRevert(error)) return undefined;
  // EIP-1474's "limit exceeded" can also mean too many logs.
  const overLimit = error.code === -32005 && error.method !== "eth_getLogs" && !excessIn(error.details);
  return overLimit || isThrottle(error.code, error.details) ? new Throttled(error.details) : undefined;
}

function asksForHead(call: RpcCall | undefined): boolean {
  return call?.method === "eth_getBlockByNumber" && Array.isArray(call.params) && call.params[0] === "latest";
}
