import { once } from "node:events";
import { WebSocket } from "ws";
import {
  checkChainId,
  type EndpointOptions,
  MAX_RESPONSE_BYTES,
  type RpcAnswer,
  type RpcCall,
  resultOf,
} from "./json-rpc.ts";

interface Message extends RpcAnswer {
  method?: string;
  params?: { subscription?: unknown; result?: unknown };
}

/** The life of one WebSocket. It ends when the socket drops, or does not answer a call or a ping in time. */
export class SocketSession {
  readonly ready: Promise<void>;
  /** Gives the reason. */
  readonly ended: Promise<unknown>;
  readonly #url: URL;
  readonly #options: EndpointOptions;
  readonly #socket: WebSocket;
  readonly #pending = new Map<unknown, PromiseWithResolvers<RpcAnswer> & { onMessage?(result: unknown): void }>();
  readonly #subscriptions = new Map<unknown, (result: unknown) => void>();
  #nextId = 1;
  #pinging: NodeJS.Timeout | undefined;
  #heard = 0;
  #endReason: unknown;

  constructor(url: URL, options: EndpointOptions) {
    this.#url = url;
    this.#options = options;
    this.#socket = new WebSocket(url, { handshakeTimeout: options.timeoutMs, maxPayload: MAX_RESPONSE_BYTES });
    this.#socket.on("error", (error) => this.end(error));
    this.#socket.on("message", (data) => this.#receive(String(data)));
    this.#socket.on("pong", () => this.#heard++);
    this.ended = new Promise((resolve) => {
      this.#socket.on("close", (code) => {
        this.end(new Error(`the socket closed with code ${code}`));
        resolve(this.#endReason);
      });
    });
    this.ready = this.#greet();
    this.ready.catch((error) => this.end(error));
  }

  /** `onMessage` is for `eth_subscribe`. It is in place before the next message is read, so that none is lost. */
  async send(call: RpcCall, onMessage?: (result: unknown) => void): Promise<RpcAnswer> {
    if (this.#endReason) throw this.#endReason;
    const id = this.#nextId++;
    const answer = Promise.withResolvers<RpcAnswer>();
    const [{ timeoutMs }, heard] = [this.#options, this.#heard];
    const timer = setTimeout(() => {
      const error = new Error(`${call.method} timed out after ${timeoutMs} ms`);
      answer.reject(error);
      // Only a range of logs can rightly take this long.
      if (call.method !== "eth_getLogs" || heard === this.#heard) this.end(error);
    }, timeoutMs);
    this.#pending.set(id, { ...answer, onMessage });
    try {
      this.#options.count(call.method);
      this.#socket.send(JSON.stringify({ jsonrpc: "2.0", id, ...call }));
      return await answer.promise;
    } finally {
      clearTimeout(timer);
      this.#pending.delete(id);
    }
  }

  async call(call: RpcCall, onMessage?: (result: unknown) => void): Promise<unknown> {
    return resultOf(this.#url, call, await this.send(call, onMessage));
  }

  async unsubscribe(id: unknown): Promise<void> {
    this.#subscriptions.delete(id);
    await this.send({ method: "eth_unsubscribe", params: [id] });
  }

  end(reason: unknown): void {
    if (this.#endReason) return;
    this.#endReason = reason;
    clearInterval(this.#pinging);
    for (const answer of this.#pending.values()) answer.reject(reason);
    this.#socket.terminate();
  }

  async #greet(): Promise<void> {
    await once(this.#socket, "open");
    checkChainId(await this.call({ method: "eth_chainId" }), this.#options.chainId);

    // Pings are not billed. They find a dead connection, and keep a proxy from closing an idle one.
    let before = -1;
    this.#pinging = setInterval(() => {
      if (this.#heard === before) return this.end(new Error("it did not answer a ping"));
      before = this.#heard;
      this.#socket.ping();
    }, this.#options.timeoutMs).unref();
  }

  #receive(text: string): void {
    let message: Message | null;
    try {
      message = JSON.parse(text);
    } catch {
      this.end(new Error("it sent a message that is not JSON"));
      return;
    }
    this.#heard++;
    if (message?.method === "eth_subscription") {
      this.#options.count(message.method);
      this.#subscriptions.get(message.params?.subscription)?.(message.params?.result);
      return;
    }
    const asked = this.#pending.get(message?.id);
    if (asked?.onMessage && message?.result) this.#subscriptions.set(message.result, asked.onMessage);
    if (message) asked?.resolve(message);
  }
}
