import { addAbortListener } from "node:events";
import { setImmediate } from "node:timers/promises";
import type { Logger } from "pino";
import type { Address, Hex } from "viem";
import type { Db } from "../db/database.ts";
import type { FencedDb } from "../db/fence.ts";
import { backoffMs } from "../support/backoff.ts";
import { batchesOf } from "./batches.ts";
import { type Block, type ChainLog, forkError, type Header, type Segment } from "./blocks.ts";
import type { ChainConnection } from "./connection.ts";
import { Cursor, StaleCursor } from "./cursor.ts";
import { describeError, InconsistentAnswer } from "./errors.ts";
import { ChainReader } from "./reader.ts";
import { DeepReorg, findLastGoodBlock, hasForked } from "./reorg.ts";

export type { ChainLog };

const DEFAULT_RECENT_BLOCKS = 128;
const HEADERS_PER_STEP = 32;
/** Nodes disagree for a moment around most new blocks, so a few such answers in a row are not yet a failure. */
const TOLERATED_INCONSISTENCIES = 3;
const TRIES_FOR_ANNOUNCED_BLOCK = 4;

export interface FollowerOptions {
  db: FencedDb;
  connection: ChainConnection;
  /** With the chain id, the key of the stored cursor. */
  name: string;
  addresses: readonly Address[];
  /** Event selectors: a log is wanted if its first topic is one of these. Default: every event. */
  topics?: readonly Hex[];
  /** The first block to read, when there is no stored cursor. */
  startBlock: number;
  /** How many blocks to stay behind the head. */
  confirmations: number;
  /** How many blocks are read by hash, and the deepest reorg that is sure to be undone. Default: 128. */
  recentBlocks?: number;
  log: Logger;
  /** Gets the logs of whole blocks, in order and never none, in the transaction that moves the cursor. */
  apply(trx: Db, logs: ChainLog[]): Promise<void>;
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
  error?: string;
}

interface ReadAhead {
  from: number;
  segment: Promise<Segment>;
}

/** Applies some contracts' logs to the database exactly once and in order, and undoes those that a reorg removes. */
export class Follower {
  readonly #options: FollowerOptions;
  readonly #recentBlocks: number;
  readonly #reader: ChainReader;
  readonly #log: Logger;
  readonly #stopping = new AbortController();

  #state: FollowerStatus["state"] = "starting";
  #error: string | undefined;
  #position: Block | undefined;
  #head: number | undefined;
  /** Unset while the database may know better. */
  #cursor: Cursor | undefined;
  #finishedHead: Hex | undefined;
  #announced: { number: number; tries: number } | undefined;

  #lastRound: Promise<void> = Promise.resolve();
  #nextRound: Promise<void> | undefined;
  #failures = 0;
  #retry: NodeJS.Timeout | undefined;
  #unsubscribe: (() => void) | undefined;

  constructor(options: FollowerOptions) {
    // A node reads an empty list as "everything".
    if (options.addresses.length === 0 || options.topics?.length === 0) {
      throw new Error(`Follower "${options.name}" has an empty list of addresses or topics. Give it at least one.`);
    }
    this.#options = options;
    this.#recentBlocks = options.recentBlocks ?? DEFAULT_RECENT_BLOCKS;
    this.#reader = new ChainReader(options.connection, options.addresses, options.topics);
    this.#log = options.log.child({ chainId: options.connection.chainId, follower: options.name });
  }

  start(): void {
    this.#unsubscribe ??= this.#options.connection.onHead((announced) => {
      if (announced !== undefined) this.#announced = { number: announced, tries: 0 };
      if (this.#failures === 0) void this.sync();
    });
    void this.sync();
  }

  /** Waits for a transaction in progress, but not for a node. A stopped follower cannot be started again. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#unsubscribe?.();
    await this.#lastRound;
    clearTimeout(this.#retry);
  }

  status(): FollowerStatus {
    return {
      state: this.#state,
      block: this.#position?.number ?? null,
      head: this.#head ?? null,
      timestamp: this.#position?.timestamp ?? null,
      ...(this.#error !== undefined && { error: this.#error }),
    };
  }

  /** Resolves when a round that began after this call has ended, at the head or in failure. It never rejects. */
  sync(): Promise<void> {
    this.#nextRound ??= this.#lastRound.then(() => {
      this.#nextRound = undefined;
      return this.#round();
    });
    this.#lastRound = this.#nextRound;
    return this.#nextRound;
  }

  async #round(): Promise<void> {
    clearTimeout(this.#retry);
    let inconsistencies = 0;
    while (!this.#stopping.signal.aborted) {
      try {
        await this.#noticeRebuild();
        if (this.#state === "halted") return;
        await this.#readToHead();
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

    // The node that announced a block may be ahead of the one that answered. The next poll could be far off.
    const announced = this.#announced;
    if (announced && announced.number > (this.#head ?? -1) && ++announced.tries <= TRIES_FOR_ANNOUNCED_BLOCK) {
      this.#retryAfter(announced.tries);
    }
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
    this.#retryAfter(this.#failures);
  }

  #retryAfter(tries: number): void {
    if (this.#unsubscribe) this.#retry = setTimeout(() => void this.sync(), backoffMs(tries));
  }

  async #readToHead(): Promise<void> {
    const { db, connection, name, startBlock, confirmations } = this.#options;
    let cursor = this.#cursor ?? this.#adopt(await Cursor.load(db, connection.chainId, name));
    const head = await this.#unlessStopped(this.#reader.header("latest"));
    this.#head = head.number;
    if (head.hash === this.#finishedHead) return;

    const target = head.number - confirmations;
    let ahead: ReadAhead | undefined;
    for (;;) {
      const from = cursor.block ? cursor.block.number + 1 : startBlock;
      if (from > target) {
        if (!(await this.#unlessStopped(hasForked(this.#reader, cursor.blocks, head)))) break;
        cursor = await this.#rollBack(cursor, head);
        continue;
      }
      const reading = ahead?.from === from ? ahead.segment : this.#read(from, target, head);
      ahead = undefined;
      const segment = await this.#unlessStopped(reading);
      if (cursor.block && segment.parentHash !== cursor.block.hash) {
        cursor = await this.#rollBack(cursor, head);
        continue;
      }
      ahead = this.#readAhead(segment, target);
      cursor = await this.#apply(cursor, segment, target);
      if (cursor.block?.number === target) break;
    }
    this.#finishedHead = head.hash;
  }

  #read(from: number, target: number, head: Header): Promise<Segment> {
    const settled = target - this.#recentBlocks;
    if (from <= settled) return this.#reader.readRange(from, settled);
    return this.#reader.readRecent(from, Math.min(target, from + HEADERS_PER_STEP - 1), head);
  }

  /** Lets the node work on the next settled range while this one is stored. */
  #readAhead({ blocks }: Segment, target: number): ReadAhead | undefined {
    const [from, settled] = [(blocks.at(-1) as Block).number + 1, target - this.#recentBlocks];
    if (from > settled) return undefined;
    const segment = this.#reader.readRange(from, settled);
    // A failure counts when the segment is awaited, which it never is if the round ends first.
    segment.catch(() => {});
    return { from, segment };
  }

  async #apply(start: Cursor, segment: Segment, target: number): Promise<Cursor> {
    let cursor = start;
    for (const batch of batchesOf(segment)) {
      cursor = await this.#commit(() =>
        cursor.advance(batch, this.#recentBlocks + 1, async (trx) => {
          if (batch.logs.length > 0) await this.#options.apply(trx, batch.logs);
        }),
      );
      if (cursor.block?.number === target) break;
      this.#state = "catching-up";
      this.#error = undefined;
      this.#failures = 0;
      // The embedded database never yields to the event loop by itself.
      await setImmediate();
    }
    return cursor;
  }

  async #rollBack(cursor: Cursor, head: Header): Promise<Cursor> {
    const chain = { chainId: this.#options.connection.chainId, startBlock: this.#options.startBlock };
    const lastGood = await this.#unlessStopped(findLastGoodBlock(this.#reader, cursor.blocks, head, chain));
    if (lastGood === cursor.block?.number) throw forkError(lastGood);
    this.#log.warn({ from: cursor.block?.number, to: lastGood }, "Rolling back after a reorg");
    return this.#commit(() => cursor.rewind(lastGood, (trx) => this.#options.rollback(trx, lastGood)));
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
