import { RpcRequestError } from "viem";
import { keysInHost, replaceSecrets, secretsIn } from "../support/url-secrets.ts";
import { describeError } from "./errors.ts";

export const MAX_RESPONSE_BYTES = 128 * 1024 * 1024;

export interface RpcCall {
  method: string;
  params?: unknown;
}

export interface RpcAnswer {
  id?: unknown;
  result?: unknown;
  error?: { code: number; message: string; data?: unknown } | null;
}

/** One RPC URL. It answers only once it has shown the right chain id. */
export interface Endpoint {
  readonly url: URL;
  /** Gives the answers in order, from a single node wherever the provider makes that possible. */
  send(calls: RpcCall[]): Promise<(RpcAnswer | undefined)[]>;
  close(): Promise<void>;
}

export interface EndpointOptions {
  chainId: number;
  timeoutMs: number;
  /** Hears of every call that is sent, and of every message of a subscription. Providers bill both. */
  count(method: string): void;
}

/** A node's refusal of a call. It is viem's kind of error, so that viem can decode reverts. */
export class Refused extends RpcRequestError {
  readonly method: string;

  constructor(url: URL, { method }: RpcCall, error: NonNullable<RpcAnswer["error"]>) {
    const message = hideSecrets(url, String(error.message ?? error));
    super({ body: { method }, error: { ...error, message }, url: shownOrigin(url) });
    this.method = method;
  }
}

export function resultOf(url: URL, call: RpcCall, answer: RpcAnswer | undefined): unknown {
  if (answer?.error) throw new Refused(url, call, answer.error);
  if (answer?.result === undefined) throw new Error(`the answer to ${call.method} has no result`);
  return answer.result;
}

export function checkChainId(answer: unknown, chainId: number): void {
  if (Number(answer) !== chainId) {
    throw new Error(`it serves chain ${Number(answer)}, not chain ${chainId}; correct this RPC URL`);
  }
}

/** Says which URL failed, without its key. */
export function endpointError(url: URL, error: unknown): Error {
  return new Error(`${shownOrigin(url)}: ${describeError(error, (text) => hideSecrets(url, text))}`);
}

/** Providers quote the path or the key in their error pages. */
export function hideSecrets(url: URL, text: string): string {
  return replaceSecrets(text, secretsIn(url), "…");
}

function shownOrigin(url: URL): string {
  return replaceSecrets(url.origin, keysInHost(url), "…");
}
