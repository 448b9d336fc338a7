import type { Logger } from "pino";
import { backoffMs } from "../support/backoff.ts";
import { Announcer } from "./announcer.ts";
import type { ChainConnection } from "./connection.ts";
import type { LogFilter } from "./filter.ts";

/** The node that announced a block may be ahead of the one that answers, so it is asked again a few times. */
const QUICK_TRIES = 4;
/** How long the usual polls go on after an announcement that no read has borne out. */
const EAGER_MS = 5000;

export interface WatchOptions {
  connection: ChainConnection;
  confirmations: number;
  pollIntervalMs: number;
  /** Takes the place of `pollIntervalMs` while a WebSocket announces logs. */
  socketPollIntervalMs: number;
  log: Logger;
}

/** Decides when a chain is looked at: at once for a log that a WebSocket announces, and otherwise by the clock. */
export class Watch {
  readonly #options: WatchOptions;
  readonly #look: () => Promise<unknown>;
  readonly #announcers: Announcer[];
  #filters: LogFilter[] = [];
  /** The blocks with an announced log that has not been read, and the highest block known to exist. */
  #awaited: number[] = [];
  #head = -1;
  #tries = 0;
  #eagerUntil = 0;
  #lookedAt = 0;
  #nextLook = Promise.withResolvers<void>();
  #tick: NodeJS.Timeout | undefined;
  #retry: NodeJS.Timeout | undefined;
  #stopped = false;

  /** `look` resolves when the chain has been read, and never rejects. */
  constructor(options: WatchOptions, look: () => Promise<unknown>) {
    this.#options = options;
    this.#look = look;
    const { sockets, timeoutMs } = options.connection;
    const hear = {
      log: (block: number) => this.#onLog(block),
      head: (block: number) => this.#onHead(block),
      upheaval: () => this.#lookEagerly(),
    };
    this.#announcers = sockets.map((socket) => new Announcer(socket, hear, { timeoutMs, log: options.log }));
    this.#scheduleTick();
  }

  watchFor(filters: LogFilter[]): void {
    this.#filters = filters;
    this.#subscribe();
  }

  sawHead(block: number): void {
    this.#lookedAt = performance.now();
    this.#head = Math.max(this.#head, block);
  }

  sawLog(block: number): void {
    this.#awaited = this.#awaited.filter((awaited) => awaited > block);
    for (const announcer of this.#announcers) announcer.expect(block);
    this.#subscribe();
  }

  /** Resolves when the next look begins. Nothing if no look is needed to be up to date, or none comes in time. */
  nextLook(withinMs: number): Promise<void> | undefined {
    const coming = this.#retry !== undefined || (!this.#isAnnounced() && this.#untilTick() < withinMs);
    return coming ? this.#nextLook.promise : undefined;
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#tick);
    clearTimeout(this.#retry);
    this.#nextLook.resolve();
    for (const announcer of this.#announcers) announcer.stop();
  }

  #isAnnounced(): boolean {
    return this.#announcers.some(({ reliable }) => reliable);
  }

  /** All the chains of a process tick together, so that an alert on one finds the others just read. */
  #untilTick(): number {
    return this.#options.pollIntervalMs - (performance.now() % this.#options.pollIntervalMs);
  }

  #scheduleTick(): void {
    const { pollIntervalMs, socketPollIntervalMs } = this.#options;
    // Timers round down, and one that fired early would tick twice.
    this.#tick = setTimeout(() => {
      const now = performance.now();
      const eager = this.#awaited.length > 0 || now < this.#eagerUntil || !this.#isAnnounced();
      if (eager || now - this.#lookedAt > socketPollIntervalMs - pollIntervalMs) this.#lookNow();
      this.#scheduleTick();
    }, this.#untilTick() + 2);
  }

  #onLog(block: number): void {
    if (this.#awaited.includes(block)) return;
    this.#awaited.push(block);
    this.#subscribe();
    this.#onHead(block);
  }

  #onHead(block: number): void {
    this.#head = block;
    if (!this.#isReadable()) return;
    this.#tries = 0;
    this.#lookNow();
  }

  #lookEagerly(): void {
    this.#eagerUntil = performance.now() + EAGER_MS;
    this.#lookNow();
  }

  #isReadable(): boolean {
    return this.#awaited.some((block) => block + this.#options.confirmations <= this.#head);
  }

  #subscribe(): void {
    const heads = this.#options.confirmations > 0 && this.#awaited.length > 0;
    for (const announcer of this.#announcers) announcer.want({ filters: this.#filters, heads });
  }

  #lookNow(): void {
    if (this.#stopped) return;
    clearTimeout(this.#retry);
    this.#retry = undefined;
    const [begun, looking] = [this.#nextLook, this.#look()];
    this.#nextLook = Promise.withResolvers();
    const own = this.#nextLook;
    begun.resolve();
    void looking.then(() => own === this.#nextLook && this.#retryIfUnread());
  }

  #retryIfUnread(): void {
    if (this.#stopped || !this.#isReadable()) return;
    if (++this.#tries <= QUICK_TRIES) {
      this.#retry = setTimeout(() => this.#lookNow(), backoffMs(this.#tries));
      return;
    }
    // A reorg has taken the log, or the node lags badly.
    this.#awaited = this.#awaited.filter((block) => block + this.#options.confirmations > this.#head);
    this.#eagerUntil = performance.now() + EAGER_MS;
    this.#subscribe();
  }
}
