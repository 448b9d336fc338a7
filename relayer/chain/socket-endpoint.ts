import type { Logger } from "pino";
import { backoffMs } from "../support/backoff.ts";
import { type Endpoint, type EndpointOptions, endpointError, type RpcAnswer, type RpcCall } from "./json-rpc.ts";
import { SocketSession } from "./socket-session.ts";

/** JSON-RPC over a WebSocket, which is reopened whenever it drops or goes silent. */
export class SocketEndpoint implements Endpoint {
  readonly url: URL;
  session: SocketSession;
  /** Called with each session after the first. */
  readonly onReopen = new Set<() => void>();
  readonly #options: EndpointOptions;
  readonly #log: Logger;
  #failures = 0;
  #reopening: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(url: URL, options: EndpointOptions, log: Logger) {
    this.url = url;
    this.#options = options;
    this.#log = log;
    this.session = this.#open();
  }

  async send(calls: RpcCall[]): Promise<RpcAnswer[]> {
    const { session } = this;
    await session.ready;
    return Promise.all(calls.map((call) => session.send(call)));
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#reopening);
    this.session.end(new Error("the connection is closed"));
    await this.session.ended;
  }

  #open(): SocketSession {
    const session = new SocketSession(this.url, this.#options);
    const openedAt = performance.now();
    void session.ended.then((reason) => {
      if (this.#closed) return;
      // A provider that accepts a socket and drops it at once must not be redialled at full speed.
      if (performance.now() - openedAt > this.#options.timeoutMs) this.#failures = 0;
      this.#log.warn({ error: endpointError(this.url, reason).message }, "Reopening a WebSocket");
      this.#reopening = setTimeout(
        () => {
          this.session = this.#open();
          for (const listener of this.onReopen) listener();
        },
        backoffMs(++this.#failures),
      );
    });
    return session;
  }
}
