import { RpcRequestError } from "viem";

// JSON-RPC has no codes that providers agree on, so their refusals are told apart by their wording.

const SURELY_THROTTLED = /rate.?limit|too many requests|per (second|minute)/i;
const THROTTLED = new RegExp(
  [
    /\brate\b|throttl|slow down|back ?off|overloaded|\bbusy\b|too (fast|quickly|frequent)/,
    /too many (calls|connections|concurrent)|concurren(t|cy).* limit|(request|call|usage|daily|monthly)s? (count|limit)/,
    /(\/|\b(per|an?) )(s|sec|second|min|minute|hour|day)\b|\b(rps|qps|cups)\b/,
    /compute units|credits|quota|capacity|throughput|(try again|retry) (in|after|later|shortly)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "i",
);
const TOO_MANY_BLOCKS = /range|\bblocks\b/i;
const TOO_MANY_LOGS = /results|too many logs|\d logs|(response|content).* (size|large|big)|HTTP 413|timed? ?out/i;

/** A provider wants fewer calls. The same call will work later. */
export class Throttled extends Error {
  /** How long it asked to be left alone, or 0. */
  readonly retryAfterMs: number;

  constructor(message: string, retryAfterMs = 0) {
    super(message);
    this.retryAfterMs = retryAfterMs;
  }
}

/** `code` is an HTTP status or a JSON-RPC error's code. */
export function isThrottle(code: number, words: string): boolean {
  if (code === 429 || SURELY_THROTTLED.test(words)) return true;
  return THROTTLED.test(words) && excessIn(words) === undefined;
}

/** What a refusal of `eth_getLogs` says there was too much of. Too many logs can be tried again further on. */
export function excessIn(words: string): "blocks" | "logs" | undefined {
  if (TOO_MANY_LOGS.test(words)) return "logs";
  return TOO_MANY_BLOCKS.test(words) ? "blocks" : undefined;
}

/** Every node would give the same answer, so there is no point in asking again or asking another. */
export function isRevert(error: unknown): boolean {
  return error instanceof RpcRequestError && (error.code === 3 || /revert/i.test(error.details));
}
