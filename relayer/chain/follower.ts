import { addAbortListener } from "node:events";
import { setImmediate } from "node:timers/promises";
import type { Logger } from "pino";
import type { Address, Hex } from "viem";
import type { Db } from "../db/database.ts";
import type { FencedDb } from "../db/fence.ts";
import { backoffMs } from "../support/backoff.ts";
import { batchesOf } from "./batches.ts";
import { type Block, type ChainLog, forkError, type Header, type Segment } from "./blocks.ts";
import { Cursor, StaleCursor } from "./cursor.ts";
import { describeError, InconsistentAnswer } from "./errors.ts";
import { logFilter } from "./filter.ts";
import type { ChainReader, Member } from "./reader.ts";
import { type Applied, DeepReorg, findLastGoodBlock, hasForked } from "./reorg.ts";

export type { ChainLog };

/** Nodes disagree for a moment around most new blocks, so a few such answers in a row are not yet a failure. */
const TOLERATED_INCONSISTENCIES = 3;
/** A round that has gone on for this long is not about to end. */
const LONG_ROUND_MS = 1000;

export type Write = (trx: Db) => Promise<void>;

export interface FollowerOptions {
  db: FencedDb;
  reader: ChainReader;
  /** With the chain id, the key of the stored cursor. */
  name: string;
  addresses: readonly Address[];
  /** Event selectors: a log is wanted if its first topic is one of these. Default: every event. */
  topics?: readonly Hex[];
  /** The first block to read when there is no stored cursor, or a function that finds it. */
  startBlock: number | (() => Promise<number>);
  log: Logger;
  /** What must be stored before it reads on from `block`. If that is cut short, it is asked again. */
  prepare?(block: number | undefined): AsyncIterator<Write>;
  /** Gets the logs of whole blocks, in order and never none, in the transaction that moves the cursor. */
  apply(trx: Db, logs: ChainLog[]): Promise<void>;
  /** Hears of the logs that `apply` should get next, so as to work on them while the database stores others. */
  foresee?(logs: ChainLog[]): void;
  /** Undoes all that was applied after `lastGoodBlock`, in the transaction that moves the cursor back. */
  rollback(trx: Db, lastGoodBlock: number): Promise<void>;
  /** Called after the cursor has moved, either way, with or without logs. */
  committed?(): void;
}

export interface FollowerStatus {
  state: "starting" | "catching-up" | "following" | "failing" | "halted";
  /** The last block applied. */
  block: number | null;
  head: number | null;
  /** Of `block`, in seconds. */
  timestamp: number | null;
  /** By how many seconds the newest block's time was ahead of our clock when it was first seen. */
  clockOffset?: number;
  /** In a chain's status, by name: the second up to which each event trigger has read it. */
  triggers?: Record<string, number | "head">;
  /** Likewise: the status of each event trigger's own follower. */
  triggerFollowers?: Record<string, FollowerStatus>;
  error?: string;
}

/** Applies some contracts' logs to the database exactly once and in order, and undoes those that a reorg removes. */
export class Follower {
  readonly #options: FollowerOptions;
  readonly #reader: ChainReader;
  readonly #member: Member;
  readonly #log: Logger;
  readonly #stopping = new AbortController();

  #state: FollowerStatus["state"] = "starting";
  #error: string | undefined;
  #position: Block | undefined;
  #head: number | undefined;
  /** Unset while the database may know better. */
  #cursor: Cursor | undefined;
  #finishedHead: Hex | undefined;
  #prepared = false;
  #startBlock: number | undefined;
  /** The first block that was applied without one of its logs. */
  #missed: number | undefined;

  #lastRound: Promise<void> = Promise.resolve();
  #nextRound: Promise<void> | undefined;
  /** By `performance.now()`: how fresh the next round's head must be, and when the round in progress began. */
  #since = 0;
  #roundBeganAt: number | undefined;
  #failures = 0;
  #retry: NodeJS.Timeout | undefined;
  #leave: (() => void) | undefined;

  constructor(options: FollowerOptions) {
    this.#options = options;
    this.#reader = options.reader;
    this.#log = options.log.child({ chainId: options.reader.connection.chainId, follower: options.name });
    if (typeof options.startBlock === "number") this.#startBlock = options.startBlock;
    this.#member = {
      filter: logFilter(options.addresses, options.topics),
      next: () => (this.#position ? this.#position.number + 1 : this.#cursor && this.#startBlock),
      wake: (since) => (this.#failures === 0 ? this.#readSince(since) : this.#lastRound),
      missed: (block) => {
        this.#missed = Math.min(block, this.#missed ?? block);
        this.#finishedHead = undefined;
      },
    };
  }

  start(): void {
    this.#leave ??= this.#reader.join(this.#member);
    void this.sync();
  }

  /** Waits for a transaction in progress, but not for a node. A stopped follower cannot be started again. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#leave?.();
    await this.#lastRound;
    clearTimeout(this.#retry);
  }

  status(): FollowerStatus {
    return {
      state: this.#state,
      block: this.#position?.number ?? null,
      head: this.#head ?? null,
      timestamp: this.#position?.timestamp ?? null,
      ...(this.#reader.clockOffset !== undefined && { clockOffset: this.#reader.clockOffset }),
      ...(this.#error !== undefined && { error: this.#error }),
    };
  }

  /** Resolves when a round that began after this call has ended, at the head or in failure. It never rejects. */
  sync(): Promise<void> {
    return this.#readSince(performance.now());
  }

  /**
   * Resolves when the follower has what the chain held at `since`, as far as that comes by `deadline` with no call made
   * for it. Both are from `Date.now()`. A round in progress is awaited even past the deadline.
   */
  async settle(since: number, deadline: number): Promise<void> {
    if (this.#state === "failing" || this.#state === "halted") return;
    if (performance.now() - (this.#roundBeganAt ?? Number.POSITIVE_INFINITY) > LONG_ROUND_MS) return;
    await this.#reader.nextLook(performance.now() - (Date.now() - since), deadline - Date.now());
    await this.#lastRound;
  }

  #readSince(since: number): Promise<void> {
    this.#since = Math.max(this.#since, since);
    this.#nextRound ??= this.#lastRound.then(async () => {
      this.#nextRound = undefined;
      this.#roundBeganAt = performance.now();
      await this.#round(this.#since);
      this.#roundBeganAt = undefined;
    });
    this.#lastRound = this.#nextRound;
    return this.#nextRound;
  }

  async #round(askedAt: number): Promise<void> {
    clearTimeout(this.#retry);
    let inconsistencies = 0;
    for (let since = askedAt; !this.#stopping.signal.aborted; since = performance.now()) {
      try {
        await this.#noticeRebuild();
        if (this.#state === "halted") return;
        await this.#readToHead(since);
        return this.#succeed();
      } catch (error) {
        if (error instanceof StaleCursor) continue;
        if (error instanceof InconsistentAnswer && ++inconsistencies <= TOLERATED_INCONSISTENCIES) continue;
        if (!this.#stopping.signal.aborted) return this.#fail(error);
      }
    }
  }

  /** `belfry rebuild` moves the cursor from another process, which also ends a halt. */
  async #noticeRebuild(): Promise<void> {
    if (!this.#cursor || (await this.#cursor.isCurrent())) return;
    this.#reader.forget();
    this.#cursor = undefined;
    this.#finishedHead = undefined;
    this.#state = "catching-up";
    this.#error = undefined;
  }

  #succeed(): void {
    if (this.#state !== "following") this.#log.info({ block: this.#position?.number }, "Following the chain");
    this.#state = "following";
    this.#error = undefined;
    this.#failures = 0;
  }

  #fail(error: unknown): void {
    this.#error = describeError(error);
    if (error instanceof DeepReorg) {
      this.#state = "halted";
      this.#failures = 0;
      this.#log.error({ error: this.#error }, "Halted: a reorg is too deep to undo");
      return;
    }
    this.#state = "failing";
    this.#log.warn({ error: this.#error, failures: ++this.#failures }, "Could not follow the chain; trying again");
    if (!this.#leave) return;
    // A head that another follower has asked for meanwhile will do.
    const failedAt = performance.now();
    this.#retry = setTimeout(() => void this.#readSince(failedAt), backoffMs(this.#failures));
  }

  async #readToHead(since: number): Promise<void> {
    const { db, name } = this.#options;
    const reader = this.#reader;
    let cursor = this.#cursor ?? this.#adopt(await Cursor.load(db, reader.connection.chainId, name));
    const head = await this.#unlessStopped(reader.head(since));
    this.#head = head.number;
    if (head.hash === this.#finishedHead) return;
    if (!this.#prepared) cursor = await this.#prepare(cursor);

    const target = head.number - reader.confirmations;
    for (let advanced = false; ; ) {
      if (this.#missed !== undefined) cursor = await this.#goBackBefore(cursor, this.#missed);
      const from = cursor.block ? cursor.block.number + 1 : await this.#unlessStopped(this.#findStart());
      if (from > target) {
        // What was just read may be newer than the head. Were it older, the next block would show that.
        if (advanced && (from > head.number + 1 || reader.confirmations > 1)) break;
        if (!(await this.#unlessStopped(hasForked(this.#applied(cursor), head, target)))) break;
        [cursor, advanced] = [await this.#rollBack(cursor, head), false];
        continue;
      }
      const segment = await this.#unlessStopped(reader.read(this.#member, from, target));
      if (cursor.block && segment.parentHash !== cursor.block.hash) {
        cursor = await this.#rollBack(cursor, head);
        continue;
      }
      // The node works on the next range while this one is stored. A failure counts when that range is asked for.
      const next = (segment.blocks.at(-1) as Block).number + 1;
      if (next <= target) reader.read(this.#member, next, target).catch(() => {});
      [cursor, advanced] = [await this.#apply(cursor, segment, target), true];
    }
    if (this.#missed === undefined) this.#finishedHead = head.hash;
  }

  async #prepare(start: Cursor): Promise<Cursor> {
    const writes = this.#options.prepare?.(start.block?.number);
    let cursor = start;
    while (writes) {
      const { done, value } = await this.#unlessStopped(writes.next());
      if (done) break;
      cursor = await this.#commit(() => cursor.stay(value));
    }
    this.#prepared = true;
    return cursor;
  }

  async #findStart(): Promise<number> {
    const { startBlock } = this.#options;
    this.#startBlock ??= typeof startBlock === "number" ? startBlock : await startBlock();
    return this.#startBlock;
  }

  #applied({ blocks: kept }: Cursor): Applied {
    const { connection } = this.#reader;
    return { connection, filter: this.#member.filter, kept, startBlock: this.#startBlock ?? 0 };
  }

  async #apply(start: Cursor, segment: Segment, target: number): Promise<Cursor> {
    let cursor = start;
    const batches = [...batchesOf(segment)];
    for (const [index, batch] of batches.entries()) {
      const next = batches[index + 1];
      if (next) this.#options.foresee?.(next.logs);
      cursor = await this.#commit(() =>
        cursor.advance(batch, this.#reader.recentBlocks, async (trx) => {
          if (batch.logs.length > 0) await this.#options.apply(trx, batch.logs);
        }),
      );
      if ((cursor.block?.number ?? -1) >= target) break;
      this.#state = "catching-up";
      this.#error = undefined;
      this.#failures = 0;
      // The embedded database never yields to the event loop by itself.
      await setImmediate();
    }
    return cursor;
  }

  async #rollBack(cursor: Cursor, head: Header): Promise<Cursor> {
    this.#reader.forget();
    const lastGood = await this.#unlessStopped(findLastGoodBlock(this.#applied(cursor), head));
    if (lastGood === cursor.block?.number) throw forkError(lastGood);
    this.#log.warn({ from: cursor.block?.number, to: lastGood }, "Rolling back after a reorg");
    return this.#rewind(cursor, lastGood);
  }

  async #goBackBefore(cursor: Cursor, block: number): Promise<Cursor> {
    const [oldest] = cursor.blocks;
    const beforeOldest = oldest && oldest.number <= (this.#startBlock ?? 0) ? oldest.number - 1 : undefined;
    const to = cursor.blocks.findLast(({ number }) => number < block)?.number ?? beforeOldest ?? oldest?.number;
    const moves = to !== undefined && to !== cursor.block?.number && block >= (this.#startBlock ?? 0);
    const rewound = moves ? await this.#rewind(cursor, to) : cursor;
    if (this.#missed === block) this.#missed = undefined;
    return rewound;
  }

  #rewind(cursor: Cursor, to: number): Promise<Cursor> {
    return this.#commit(() => cursor.rewind(to, (trx) => this.#options.rollback(trx, to)));
  }

  async #commit(move: () => Promise<Cursor>): Promise<Cursor> {
    this.#stopping.signal.throwIfAborted();
    // A commit whose answer is lost may still have happened, so after any failure the cursor is read again.
    this.#cursor = undefined;
    this.#finishedHead = undefined;
    return this.#adopt(await move());
  }

  #adopt(cursor: Cursor): Cursor {
    const moved = cursor.block?.hash !== this.#position?.hash;
    this.#cursor = cursor;
    this.#position = cursor.block;
    if (moved) this.#options.committed?.();
    return cursor;
  }

  #unlessStopped<Result>(read: Promise<Result>): Promise<Result> {
    const { signal } = this.#stopping;
    return new Promise((resolve, reject) => {
      const listener = addAbortListener(signal, () => reject(signal.reason));
      read.then(resolve, reject).finally(() => listener[Symbol.dispose]());
    });
  }
}
