import { lookup as systemLookup } from "node:dns";
import type { IncomingHttpHeaders } from "node:http";
import { createRequire } from "node:module";
import type { LookupFunction } from "node:net";
import type { SecureContextOptions } from "node:tls";
import { type Fields, isFields } from "../../sdk/text.ts";
import { guardLookup } from "./address-guard.ts";
import { type Carrier, Http2Agent } from "./http2/agent.ts";
import type { Controller } from "./http2/exchange.ts";

export interface HttpOptions {
  /** Which addresses a host's name may lead to. `any` is for the servers that the operator named. */
  reach: "public" | "public-or-loopback" | "any";
  timeoutMs: number;
  maxAnswerBytes?: number;
  lookup?: LookupFunction;
  ca?: SecureContextOptions["ca"];
  /** For many requests to few hosts that mostly speak HTTP/2. One that does not costs a wasted handshake. */
  bulk?: boolean;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** The start of the body, a character for each byte. */
  text: string;
}

export interface HttpRequest {
  method: "GET" | "POST" | "PATCH" | "DELETE";
  headers: Record<string, string>;
  body?: Buffer | string;
  signal?: AbortSignal;
}

/** HTTP/1.1 needs a connection for each request in flight. HTTP/2 opens another only when the streams run out. */
const CONNECTIONS_PER_ORIGIN = 256;
const MAX_OPEN_PER_ORIGIN = 2048;
const MAX_ANSWER_BYTES = 16 * 1024;
const MAX_RETRY_AFTER_SECONDS = 24 * 3600;

/** Pooled requests, bounded in number, time and size. Redirects are not followed. */
export class HttpClient {
  readonly #agent: Carrier;
  readonly #timeoutMs: number;
  readonly #maxAnswerBytes: number;
  readonly #openByOrigin = new Map<string, number>();

  constructor({ reach, timeoutMs, maxAnswerBytes = MAX_ANSWER_BYTES, lookup = systemLookup, ca, bulk }: HttpOptions) {
    this.#maxAnswerBytes = maxAnswerBytes;
    this.#timeoutMs = timeoutMs;
    const pooling = {
      connections: CONNECTIONS_PER_ORIGIN,
      connect: { lookup: reach === "any" ? lookup : guardLookup(lookup, reach !== "public"), ca, timeout: timeoutMs },
    };
    const openUndici = (): Carrier => {
      // Loading it takes over 10 MB in each sending thread, and most never need it.
      const { Agent }: typeof import("undici") = createRequire(import.meta.url)("undici");
      return new Agent({ ...pooling, allowH2: true, keepAliveTimeout: 30_000 });
    };
    this.#agent = bulk ? new Http2Agent(pooling, openUndici) : openUndici();
  }

  /** Counted by origin, so that a stalled service cannot crowd out the others. */
  isFull(origin: string): boolean {
    return (this.#openByOrigin.get(origin) ?? 0) >= MAX_OPEN_PER_ORIGIN;
  }

  /** Rejects only when no status arrived: once one has, it stands, whatever becomes of the body. */
  request({ origin, pathname, search }: URL, { method, headers, body, signal }: HttpRequest): Promise<Answer> {
    const maxAnswerBytes = this.#maxAnswerBytes;
    if (signal?.aborted) return Promise.reject(signal.reason);
    return new Promise((resolve, reject) => {
      let request: Controller | undefined;
      let answer: Answer | undefined;
      let abandoned: Error | undefined;

      const settle = (error?: Error) => (answer ? resolve(answer) : reject(error));
      const finish = (error?: Error) => {
        clearTimeout(deadline);
        signal?.removeEventListener("abort", abandon);
        this.#count(origin, -1);
        settle(error);
      };
      const abandon = () => {
        const late = `no answer within ${this.#timeoutMs} ms`;
        abandoned = signal?.aborted ? new Error("abandoned") : Object.assign(new Error(late), { code: "ETIMEDOUT" });
        settle(abandoned);
        request?.abort(abandoned);
      };
      // undici's own time-outs leave out the wait for a connection, and restart with every byte received.
      const deadline = setTimeout(abandon, this.#timeoutMs);
      signal?.addEventListener("abort", abandon);

      this.#count(origin, 1);
      // Bare handlers spare the body stream and abort signal that `request()` would make for each message.
      this.#agent.dispatch(
        { origin, path: pathname + search, method, headers, body },
        {
          onRequestStart(controller) {
            request = controller;
            if (abandoned) controller.abort(abandoned);
          },
          onResponseStart(_controller, status, responseHeaders) {
            if (status >= 200) answer = { status, headers: responseHeaders, text: "" };
          },
          onResponseData(controller, chunk) {
            if (!answer) return;
            answer.text += chunk.toString("latin1");
            if (answer.text.length > maxAnswerBytes) controller.abort(new Error("the answer is too long"));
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

/** The body as a JSON object, which is empty if the body is anything else. */
export function fieldsOf({ text }: Answer): Fields {
  try {
    const value: unknown = JSON.parse(Buffer.from(text, "latin1").toString());
    return isFields(value) ? value : {};
  } catch {
    return {};
  }
}

/** What `Retry-After` says, which is seconds or a date (RFC 9110, section 10.2.3). */
export function retryAfterOf({ headers }: Answer): number | undefined {
  const text = [headers["retry-after"]].flat()[0]?.trim() ?? "";
  if (/^\d+(\.\d+)?$/.test(text)) return waitSeconds(Number(text));
  return text.endsWith("GMT") ? waitSeconds((Date.parse(text) - Date.now()) / 1000) : undefined;
}

/** A wait that a service asks for, in whole seconds and of at most a day. */
export function waitSeconds(value: unknown): number | undefined {
  if (typeof value !== "number" || Number.isNaN(value)) return undefined;
  return Math.min(Math.max(Math.ceil(value), 0), MAX_RETRY_AFTER_SECONDS);
}
