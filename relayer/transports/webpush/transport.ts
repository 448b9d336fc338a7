import { lookup as systemLookup } from "node:dns";
import type { IncomingHttpHeaders } from "node:http";
import type { LookupFunction } from "node:net";
import type { SecureContextOptions } from "node:tls";
import { Agent, type Dispatcher } from "undici";
import { guardLookup } from "../address-guard.ts";

export interface TransportOptions {
  allowLoopback: boolean;
  timeoutMs: number;
  lookup?: LookupFunction;
  ca?: SecureContextOptions["ca"];
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** The start of the body. */
  text: string;
}

/** HTTP/1.1 needs a connection for each request in flight. HTTP/2 opens another only when the streams run out. */
const CONNECTIONS_PER_ORIGIN = 256;
const MAX_OPEN_PER_ORIGIN = 2048;
const MAX_ANSWER_BYTES = 16 * 1024;

/** Pooled POSTs to public addresses, bounded in number, time and size. Redirects are not followed. */
export class Transport {
  readonly #agent: Agent;
  readonly #timeoutMs: number;
  readonly #openByOrigin = new Map<string, number>();

  constructor({ allowLoopback, timeoutMs, lookup = systemLookup, ca }: TransportOptions) {
    this.#timeoutMs = timeoutMs;
    this.#agent = new Agent({
      connections: CONNECTIONS_PER_ORIGIN,
      allowH2: true,
      keepAliveTimeout: 30_000,
      connect: { lookup: guardLookup(lookup, allowLoopback), ca, timeout: timeoutMs },
    });
  }

  /** Counted by origin, so that a stalled service cannot crowd out the others. */
  isFull(origin: string): boolean {
    return (this.#openByOrigin.get(origin) ?? 0) >= MAX_OPEN_PER_ORIGIN;
  }

  /** Rejects only when no status arrived: once one has, it stands, whatever becomes of the body. */
  post({ origin, pathname, search }: URL, headers: Record<string, string>, body: Buffer): Promise<Answer> {
    return new Promise((resolve, reject) => {
      let request: Dispatcher.DispatchController | undefined;
      let answer: Answer | undefined;
      let timedOut: Error | undefined;

      const settle = (error?: Error) => (answer ? resolve(answer) : reject(error));
      const finish = (error?: Error) => {
        clearTimeout(deadline);
        this.#count(origin, -1);
        settle(error);
      };
      // undici's own time-outs leave out the wait for a connection, and restart with every byte received.
      const deadline = setTimeout(() => {
        timedOut = new Error(`no answer within ${this.#timeoutMs} ms`);
        settle(timedOut);
        request?.abort(timedOut);
      }, this.#timeoutMs);

      this.#count(origin, 1);
      // Bare handlers spare the body stream and abort signal that `request()` would make for each message.
      this.#agent.dispatch(
        { origin, path: pathname + search, method: "POST", headers, body },
        {
          onRequestStart(controller) {
            request = controller;
            if (timedOut) controller.abort(timedOut);
          },
          onResponseStart(_controller, status, responseHeaders) {
            if (status >= 200) answer = { status, headers: responseHeaders, text: "" };
          },
          onResponseData(controller, chunk) {
            if (!answer) return;
            answer.text += chunk.toString("latin1");
            if (answer.text.length > MAX_ANSWER_BYTES) controller.abort(new Error("the answer is too long"));
          },
          onResponseEnd: () => finish(),
          onResponseError: (_controller, error) => finish(error),
        },
      );
    });
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  #count(origin: string, change: number): void {
    const open = (this.#openByOrigin.get(origin) ?? 0) + change;
    if (open > 0) this.#openByOrigin.set(origin, open);
    else this.#openByOrigin.delete(origin);
  }
}
