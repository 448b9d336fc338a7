import { BaseError } from "viem";

const MAX_LENGTH = 300;
const MAX_CAUSES = 4;
const URLS = /\b([a-z][a-z\d+]{1,15}:\/\/)(?:[^\s/?#]*@)?([^\s/?#"']*)\S*/gi;

/** Two answers contradict each other: a node lags, or the chain reorganised between them. Asking again mends it. */
export class InconsistentAnswer extends Error {}

/**
 * One short line that is safe to log. RPC URLs hold API keys, so every URL is cut down to its origin. `hide` sees the text
 * before it is shortened, which could leave most of a secret behind.
 */
export function describeError(error: unknown, hide = (text: string): string => text): string {
  const parts: string[] = [];
  let current = error;
  for (let depth = 0; depth < MAX_CAUSES && current !== undefined; depth++) {
    const text = ownMessage(current);
    if (!parts.some((part) => part.includes(text))) parts.push(text);
    // viem has already copied its innermost cause into `details`.
    current = current instanceof Error && !(current instanceof BaseError) ? current.cause : undefined;
  }
  const line = hide(parts.join(": ").replace(URLS, "$1$2")).replace(/\s+/g, " ").trim();
  return line.length > MAX_LENGTH ? `${line.slice(0, MAX_LENGTH - 1)}…` : line;
}

function ownMessage(error: unknown): string {
  if (error instanceof BaseError) {
    const { name, shortMessage, details } = error;
    if (!details) return shortMessage;
    return name === "UnknownRpcError" || name === "RpcRequestError" ? details : `${shortMessage} ${details}`;
  }
  if (error instanceof AggregateError && !error.message) return ownMessage(error.errors[0]);
  return error instanceof Error ? error.message || error.name : String(error);
}
