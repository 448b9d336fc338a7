import type { Send, WebPushClient } from "../transports/webpush/client.ts";
import type { ThreadResult } from "../transports/webpush/thread.ts";
import type { PushThreads } from "../transports/webpush/threads.ts";
import type { Run } from "./run.ts";

/** Alerts have a client of their own, so that they wait neither for a page's encryption nor on its connection. */
export interface PushClients {
  alerts: Pick<WebPushClient, "sendEach">;
  bulk: Pick<PushThreads, "sendEach" | "capacity">;
}

/** The main thread also serves the API, so it encrypts only this many pushes in a period. */
const MAIN_THREAD = { periodMs: 250, pushes: 64, pushesPerChannel: 32 };

/** Gives pushes to the main thread or the sending threads. The threads get little at a time, so that gates set the order. */
export class Dispatcher {
  readonly #clients: PushClients;
  #withThreads = 0;
  #period = { endsAt: 0, pushes: 0, byChannel: new Map<string, number>() };

  constructor(clients: PushClients) {
    this.#clients = clients;
  }

  /** How many more pushes the threads should be given. An alert does not ask. */
  get room(): number {
    return this.#clients.bulk.capacity - this.#withThreads;
  }

  /** `onLeft` hears how many have been encrypted and given to a connection. */
  send<Each extends Send>(
    { kind, channel, leaveBy }: Pick<Run, "kind" | "channel" | "leaveBy">,
    sends: Each[],
    { onLeft, onResult }: { onLeft(count: number): void; onResult(result: ThreadResult, send: Each): void },
  ): void {
    if (kind === "alert" && this.#spendMainThread(channel, sends.length)) {
      this.#clients.alerts.sendEach(sends, onResult);
      onLeft(sends.length);
      return;
    }
    this.#withThreads += sends.length;
    this.#clients.bulk.sendEach(
      sends,
      onResult,
      (count) => {
        this.#withThreads -= count;
        onLeft(count);
      },
      leaveBy,
    );
  }

  #spendMainThread(channel: string, pushes: number): boolean {
    const now = performance.now();
    if (now >= this.#period.endsAt)
      this.#period = { endsAt: now + MAIN_THREAD.periodMs, pushes: 0, byChannel: new Map() };
    const ofChannel = pushes + (this.#period.byChannel.get(channel) ?? 0);
    if (ofChannel > MAIN_THREAD.pushesPerChannel || this.#period.pushes + pushes > MAIN_THREAD.pushes) return false;
    this.#period.pushes += pushes;
    this.#period.byChannel.set(channel, ofChannel);
    return true;
  }
}
