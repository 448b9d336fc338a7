import type { Logger } from "pino";
import { RpcRequestError } from "viem";
import { type Endpoint, endpointError, type RpcCall } from "./json-rpc.ts";

interface Candidate {
  endpoint: Endpoint;
  restsUntil: number;
  failing: boolean;
  head?: { hash: unknown; since: number };
}

/** Tries endpoints in the configured order. One that fails, or whose head stands still, goes last for a while. */
export class Fallback {
  readonly #candidates: Candidate[];
  readonly #restMs: number;
  readonly #log: Logger;

  constructor(endpoints: Endpoint[], options: { restMs: number; log: Logger }) {
    this.#candidates = endpoints.map((endpoint) => ({ endpoint, restsUntil: 0, failing: false }));
    this.#restMs = options.restMs;
    this.#log = options.log;
  }

  async send(calls: RpcCall[]): Promise<unknown[]> {
    const now = performance.now();
    const order = this.#candidates.toSorted((a, b) => Math.max(a.restsUntil, now) - Math.max(b.restsUntil, now));
    let refusal: RpcRequestError | undefined;
    const failures: string[] = [];

    for (const candidate of order) {
      try {
        const results = await candidate.endpoint.send(calls);
        candidate.failing = false;
        if (asksForHead(calls[0])) this.#noteHead(candidate, results[0]);
        return results;
      } catch (error) {
        if (!(error instanceof RpcRequestError)) failures.push(this.#noteFailure(candidate, error));
        else if (isRevert(error)) throw error;
        else refusal ??= error;
      }
    }
    throw refusal ?? new Error(failures.join("; "));
  }

  #noteFailure(candidate: Candidate, error: unknown): string {
    const { message } = endpointError(candidate.endpoint.url, error);
    if (!candidate.failing) this.#log.warn({ error: message }, "An RPC URL is failing");
    candidate.failing = true;
    candidate.restsUntil = performance.now() + this.#restMs;
    return message;
  }

  /** A node that has stopped syncing answers without error. On a chain that is really idle, the URLs take turns. */
  #noteHead(candidate: Candidate, block: unknown): void {
    const hash = (block as { hash?: unknown } | null)?.hash;
    const now = performance.now();
    if (!candidate.head || candidate.head.hash !== hash) candidate.head = { hash, since: now };
    else if (now - candidate.head.since > this.#restMs) candidate.restsUntil = now + this.#restMs;
  }
}

function asksForHead(call: RpcCall | undefined): boolean {
  return call?.method === "eth_getBlockByNumber" && Array.isArray(call.params) && call.params[0] === "latest";
}

/** Every node would give the same answer, so there is no point in asking another. */
function isRevert(error: RpcRequestError): boolean {
  return error.code === 3 || /revert/i.test(error.details);
}
