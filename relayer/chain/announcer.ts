import type { Logger } from "pino";
import type { Hex } from "viem";
import { backoffMs } from "../support/backoff.ts";
import { type Loop, startLoop } from "../support/loop.ts";
import { type LogFilter, matches, queryOf } from "./filter.ts";
import { endpointError } from "./json-rpc.ts";
import type { SocketEndpoint } from "./socket-endpoint.ts";
import type { SocketSession } from "./socket-session.ts";

/** After a subscription has left a log out, its socket is not relied on for this long. */
const DISTRUST_MS = 600_000;
const IDLE_MS = 3_600_000;
/** A provider that has refused this often has no subscriptions, and is asked only rarely. */
const REFUSALS_BEFORE_GIVING_UP = 8;

export interface Announcements {
  /** A wanted log is in this block. */
  log(block: number): void;
  /** Only while heads are wanted. */
  head(block: number): void;
  /** A reorg has removed a wanted log, or there was a time with no subscription. */
  upheaval(): void;
}

interface Subscribed {
  session: SocketSession;
  logs?: { id: unknown; filters: LogFilter[]; after: number };
  heads?: unknown;
}

/** Keeps one WebSocket subscribed to the wanted logs, and to new heads only while those are wanted too. */
export class Announcer {
  readonly #endpoint: SocketEndpoint;
  readonly #hear: Announcements;
  readonly #timeoutMs: number;
  readonly #log: Logger;
  readonly #loop: Loop;
  #wanted: { filters: LogFilter[]; heads: boolean } = { filters: [], heads: false };
  #current: Subscribed | undefined;
  #announced = -1;
  #overdue: { block: number; timer: NodeJS.Timeout } | undefined;
  #distrustedUntil = 0;
  #refusals = 0;

  constructor(endpoint: SocketEndpoint, hear: Announcements, options: { timeoutMs: number; log: Logger }) {
    this.#endpoint = endpoint;
    this.#hear = hear;
    this.#timeoutMs = options.timeoutMs;
    this.#log = options.log;
    this.#loop = startLoop({ log: options.log, name: "subscribe on a WebSocket" }, () => this.#update());
    endpoint.onReopen.add(this.#loop.wake);
  }

  /** Whether every wanted log can be expected to be announced. */
  get reliable(): boolean {
    const subscribed = this.#current?.logs?.filters === this.#wanted.filters;
    return subscribed && !this.#overdue && performance.now() >= this.#distrustedUntil;
  }

  want(wanted: { filters: LogFilter[]; heads: boolean }): void {
    if (wanted.filters === this.#wanted.filters && wanted.heads === this.#wanted.heads) return;
    this.#wanted = wanted;
    this.#loop.wake();
  }

  /** A poll has found a wanted log in this block. A gateway can lose a subscription and go on answering. */
  expect(block: number): void {
    const { session, logs } = this.#current ?? {};
    if (!logs || block <= logs.after || block <= this.#announced || this.#overdue) return;
    const timer = setTimeout(() => {
      this.#distrustedUntil = performance.now() + DISTRUST_MS;
      session?.end(new Error(`it did not announce a log of block ${block}`));
    }, this.#timeoutMs);
    this.#overdue = { block, timer: timer.unref() };
  }

  /** Does not wait for the node. */
  stop(): void {
    this.#endpoint.onReopen.delete(this.#loop.wake);
    this.#wanted = { filters: [], heads: false };
    this.#expectNothing();
    void this.#loop.stop().then(() => this.#update());
  }

  async #update(): Promise<number> {
    const { session } = this.#endpoint;
    try {
      await session.ready;
      const current = this.#current?.session === session ? this.#current : this.#begin(session);
      await this.#updateLogs(current);
      await this.#updateHeads(current);
      this.#refusals = 0;
      return IDLE_MS;
    } catch (error) {
      if (++this.#refusals === REFUSALS_BEFORE_GIVING_UP) {
        const { message } = endpointError(this.#endpoint.url, error);
        this.#log.warn({ error: message }, "Could not subscribe on a WebSocket; polling instead");
      }
      return this.#refusals < REFUSALS_BEFORE_GIVING_UP ? backoffMs(this.#refusals) : DISTRUST_MS;
    }
  }

  #begin(session: SocketSession): Subscribed {
    const current: Subscribed = { session };
    this.#current = current;
    void session.ended.then(() => {
      current.logs = undefined;
      this.#expectNothing();
    });
    return current;
  }

  async #updateLogs(current: Subscribed): Promise<void> {
    const { session, logs: old } = current;
    const { filters } = this.#wanted;
    if (old?.filters === filters) return;
    current.logs = undefined;
    if (old) await session.unsubscribe(old.id);
    if (filters.length === 0) return;

    const subscribe = { method: "eth_subscribe", params: ["logs", queryOf(filters)] };
    const id = await session.call(subscribe, (log) => this.#onLog(filters, log));
    const after = await session.call({ method: "eth_blockNumber" }).catch(async (error) => {
      await session.unsubscribe(id);
      throw error;
    });
    current.logs = { id, filters, after: Number(after) };
    this.#hear.upheaval();
  }

  async #updateHeads(current: Subscribed): Promise<void> {
    const { session, heads } = current;
    if (this.#wanted.heads === (heads !== undefined)) return;
    current.heads = undefined;
    if (heads !== undefined) return session.unsubscribe(heads);
    current.heads = await session.call({ method: "eth_subscribe", params: ["newHeads"] }, (head) => {
      const number = Number((head as { number?: Hex } | undefined)?.number);
      if (Number.isSafeInteger(number)) this.#hear.head(number);
    });
  }

  #onLog(filters: LogFilter[], announced: unknown): void {
    const { address, topics, blockNumber, removed } = (announced ?? {}) as Record<string, unknown>;
    const block = Number(blockNumber);
    if (typeof address !== "string" || !Array.isArray(topics) || !Number.isSafeInteger(block)) return;
    if (!filters.some((filter) => matches(filter, { address: address.toLowerCase(), topics }))) return;
    if (removed) {
      this.#hear.upheaval();
      return;
    }
    this.#announced = block;
    if (this.#overdue && block >= this.#overdue.block) this.#expectNothing();
    this.#hear.log(block);
  }

  #expectNothing(): void {
    clearTimeout(this.#overdue?.timer);
    this.#overdue = undefined;
  }
}
