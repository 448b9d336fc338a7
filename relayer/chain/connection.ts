import type { Logger } from "pino";
import { createPublicClient, custom, type PublicClient } from "viem";
import { describeError } from "./errors.ts";
import { Fallback } from "./fallback.ts";
import { HttpEndpoint } from "./http-endpoint.ts";
import type { Endpoint, RpcCall } from "./json-rpc.ts";
import { SocketEndpoint } from "./socket-endpoint.ts";

const DEFAULT_TIMEOUT_MS = 10_000;
const TIMEOUTS_OF_REST = 3;

export interface ConnectionOptions {
  chainId: number;
  /** http(s) and ws(s) URLs, the preferred one first. */
  rpc: string[];
  pollIntervalMs: number;
  /** How long a call may take, and how long a WebSocket may be quiet before it is probed. Default: 10 seconds. */
  timeoutMs?: number;
  log: Logger;
}

/** `announced` is the block number that a WebSocket reported. A poll has none. */
type HeadListener = (announced?: number) => void;

export interface ChainConnection {
  readonly chainId: number;
  readonly client: PublicClient;
  /** Sends several calls to one node, so that one answer can vouch for another. */
  askOneNode(calls: RpcCall[]): Promise<unknown[]>;
  /** Calls `listener` whenever there may be a new block. Returns a function that removes it. */
  onHead(listener: HeadListener): () => void;
  close(): Promise<void>;
}

/** Connects in the background: a node that is down fails calls, and never this function. */
export function connectChain(options: ConnectionOptions): ChainConnection {
  const { chainId, pollIntervalMs, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  const log = options.log.child({ chainId });
  const listeners = new Set<HeadListener>();

  function onHead(announced?: number): void {
    for (const listener of listeners) {
      try {
        listener(announced);
      } catch (error) {
        log.error({ error: describeError(error) }, "A head listener failed");
      }
    }
  }

  const endpoints = parseUrls(chainId, options.rpc).map(
    (url): Endpoint =>
      url.protocol.startsWith("ws")
        ? new SocketEndpoint(url, { chainId, timeoutMs, log, onHead })
        : new HttpEndpoint(url, { chainId, timeoutMs }),
  );
  const fallback = new Fallback(endpoints, { restMs: TIMEOUTS_OF_REST * timeoutMs, log });
  const poll = setInterval(onHead, pollIntervalMs);
  const request = async ({ method, params }: RpcCall) => (await fallback.send([{ method, params }]))[0];

  return {
    chainId,
    client: createPublicClient({
      transport: custom({ request }, { retryCount: 0 }),
      cacheTime: 0,
      // CCIP-read would let any contract make the relayer fetch a URL of its choosing.
      ccipRead: false,
      pollingInterval: pollIntervalMs,
    }),
    askOneNode: (calls) => fallback.send(calls),
    onHead(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    async close() {
      clearInterval(poll);
      listeners.clear();
      await Promise.all(endpoints.map((endpoint) => endpoint.close()));
    },
  };
}

function parseUrls(chainId: number, rpc: string[]): URL[] {
  if (rpc.length === 0) throw new Error(`Chain ${chainId} has no RPC URL. Give it at least one.`);
  return rpc.map((text, index) => {
    const url = URL.parse(text);
    if (!url || !/^(http|ws)s?:$/.test(url.protocol)) {
      // The value is left out, as it may hold a key.
      throw new Error(`RPC URL ${index + 1} of chain ${chainId} must start with http://, https://, ws:// or wss://.`);
    }
    url.hash = "";
    return url;
  });
}
