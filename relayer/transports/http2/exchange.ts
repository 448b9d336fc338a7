import type { IncomingHttpHeaders } from "node:http";

export interface Outgoing {
  origin: string;
  path: string;
  method: string;
  headers: Record<string, string>;
  body?: Buffer | string;
}

export interface Controller {
  abort(reason: Error): void;
}

/** The part of undici's `DispatchHandler` that `HttpClient` needs, so that either agent can carry a request. */
export interface Handler {
  onRequestStart(controller: Controller): void;
  onResponseStart(controller: Controller, status: number, headers: IncomingHttpHeaders): void;
  onResponseData(controller: Controller, chunk: Buffer): void;
  onResponseEnd(): void;
  onResponseError(controller: Controller, error: Error): void;
}

/** One request, from its wait for a stream to its end, which the handler hears once. */
export class Exchange implements Controller {
  readonly request: Outgoing;
  readonly handler: Handler;
  /** How often a service has refused it unread. */
  refusals = 0;
  /** Takes it out of the queue or off the stream where it is. */
  withdraw: (() => void) | undefined;
  #ended = false;

  constructor(request: Outgoing, handler: Handler) {
    this.request = request;
    this.handler = handler;
  }

  /** Another agent has taken the request, and will end it. */
  handOver(): void {
    this.#ended = true;
  }

  abort(reason: Error): void {
    if (!this.#ended) this.withdraw?.();
    this.end(reason);
  }

  end(error?: Error): void {
    if (this.#ended) return;
    this.#ended = true;
    if (error) this.handler.onResponseError(this, error);
    else this.handler.onResponseEnd();
  }
}
