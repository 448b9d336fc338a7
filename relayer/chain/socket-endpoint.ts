import { once } from "node:events";
import type { Logger } from "pino";
import { RpcRequestError } from "viem";
import { WebSocket } from "ws";
import { backoffMs } from "../support/backoff.ts";
import {
  checkChainId,
  type Endpoint,
  endpointError,
  MAX_RESPONSE_BYTES,
  type RpcAnswer,
  type RpcCall,
  resultOf,
} from "./json-rpc.ts";

interface SocketOptions {
  chainId: number;
  timeoutMs: number;
  log: Logger;
  onHead(number: number): void;
}

interface Message extends RpcAnswer {
  method?: string;
  params?: { result?: { number?: string } };
}

/** JSON-RPC and `newHeads` over a WebSocket, which is reopened whenever it drops or goes silent. */
export class SocketEndpoint implements Endpoint {
  readonly url: URL;
  readonly #options: SocketOptions;
  #session: Session;
  #failures = 0;
  #reopening: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(url: URL, options: SocketOptions) {
    this.url = url;
    this.#options = options;
    this.#session = this.#open();
  }

  async send(calls: RpcCall[]): Promise<unknown[]> {
    const session = this.#session;
    await session.ready;
    return Promise.all(calls.map((call) => session.call(call)));
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#reopening);
    this.#session.end(new Error("the connection is closed"));
    await this.#session.ended;
  }

  #open(): Session {
    const session = new Session(this.url, this.#options);
    const openedAt = performance.now();
    void session.ended.then((reason) => {
      if (this.#closed) return;
      // A provider that accepts a socket and drops it at once must not be redialled at full speed.
      if (performance.now() - openedAt > this.#options.timeoutMs) this.#failures = 0;
      this.#options.log.warn({ error: endpointError(this.url, reason).message }, "Reopening a WebSocket");
      this.#reopening = setTimeout(
        () => {
          this.#session = this.#open();
        },
        backoffMs(++this.#failures),
      );
    });
    return session;
  }
}

/** The life of one socket. */
class Session {
  readonly ready: Promise<void>;
  readonly ended: Promise<unknown>;
  readonly #url: URL;
  readonly #options: SocketOptions;
  readonly #socket: WebSocket;
  readonly #pending = new Map<unknown, PromiseWithResolvers<RpcAnswer>>();
  #nextId = 1;
  #subscribed = false;
  #announced = -1;
  #watchdog: NodeJS.Timeout | undefined;
  #endReason: unknown;

  constructor(url: URL, options: SocketOptions) {
    this.#url = url;
    this.#options = options;
    this.#socket = new WebSocket(url, { handshakeTimeout: options.timeoutMs, maxPayload: MAX_RESPONSE_BYTES });
    this.#socket.on("error", (error) => this.end(error));
    this.#socket.on("message", (data) => this.#receive(String(data)));
    this.ended = new Promise((resolve) => {
      this.#socket.on("close", (code) => {
        this.end(new Error(`the socket closed with code ${code}`));
        resolve(this.#endReason);
      });
    });
    this.ready = this.#greet();
    this.ready.catch((error) => this.end(error));
  }

  async call(call: RpcCall): Promise<unknown> {
    if (this.#endReason) throw this.#endReason;
    const id = this.#nextId++;
    const answer = Promise.withResolvers<RpcAnswer>();
    const { timeoutMs } = this.#options;
    const timer = setTimeout(
      () => answer.reject(new Error(`${call.method} timed out after ${timeoutMs} ms`)),
      timeoutMs,
    );
    this.#pending.set(id, answer);
    try {
      this.#socket.send(JSON.stringify({ jsonrpc: "2.0", id, ...call }));
      return resultOf(this.#url, call, await answer.promise);
    } finally {
      clearTimeout(timer);
      this.#pending.delete(id);
    }
  }

  end(reason: unknown): void {
    if (this.#endReason) return;
    this.#endReason = reason;
    clearTimeout(this.#watchdog);
    for (const answer of this.#pending.values()) answer.reject(reason);
    this.#socket.terminate();
  }

  async #greet(): Promise<void> {
    await once(this.#socket, "open");
    checkChainId(await this.call({ method: "eth_chainId" }), this.#options.chainId);
    await this.#subscribe();
    // Blocks may have been mined while there was no socket.
    this.#announce(Number(await this.call({ method: "eth_blockNumber" })));
  }

  async #subscribe(): Promise<void> {
    try {
      await this.call({ method: "eth_subscribe", params: ["newHeads"] });
      this.#subscribed = true;
    } catch (error) {
      if (!(error instanceof RpcRequestError)) throw error;
      this.#options.log.warn({ error: endpointError(this.#url, error).message }, "No newHeads subscription; polling");
    }
  }

  #receive(text: string): void {
    let message: Message | null;
    try {
      message = JSON.parse(text);
    } catch {
      this.end(new Error("it sent a message that is not JSON"));
      return;
    }
    if (message?.method === "eth_subscription") this.#announce(Number(message.params?.result?.number));
    else if (message) this.#pending.get(message.id)?.resolve(message);
  }

  #announce(number: number): void {
    if (this.#endReason || !Number.isSafeInteger(number)) return;
    this.#announced = number;
    this.#watch();
    this.#options.onHead(number);
  }

  #watch(): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.#probe().catch((error) => this.end(error)), this.#options.timeoutMs);
  }

  /** A ping would not do: a gateway still answers pings after it has lost the subscription. */
  async #probe(): Promise<void> {
    const head = Number(await this.call({ method: "eth_blockNumber" }));
    if (this.#subscribed && head > this.#announced) throw new Error(`it did not announce block ${head}`);
    if (!this.#endReason) this.#watch();
  }
}
