import type { Logger } from "pino";
import type { ChainLog, Header, Segment } from "./blocks.ts";
import { readHeader } from "./calls.ts";
import type { ChainConnection } from "./connection.ts";
import { InconsistentAnswer } from "./errors.ts";
import { type LogFilter, matches } from "./filter.ts";
import { Refused } from "./json-rpc.ts";
import { type Range, type RangeQuery, readRange } from "./range.ts";
import { FIRST_RANGE, nextRangeSize } from "./range-size.ts";
import { isInDoubt, quietFrom, type Tip, tipAfter } from "./tip.ts";
import { Watch, type WatchOptions } from "./watch.ts";

export const DEFAULT_RECENT_BLOCKS = 128;
/** Ranges that are kept for followers that have not taken them yet. */
const RANGES_KEPT = 16;
/** After this long with no read, the blocks since then count as old. */
const TIP_LASTS_MS = 600_000;
const REFUSALS_BEFORE_PARTING = 3;
const APART_MS = 300_000;

export interface ReaderOptions extends WatchOptions {
  /** The deepest reorg that is sure to be undone. Default: 128 blocks. */
  recentBlocks?: number;
}

/** A follower, as the reader sees it. */
export interface Member {
  filter: LogFilter;
  /** The block that it needs next, once it knows. */
  next(): number | undefined;
  /** Has it read to a head that was asked for at `since` or later. Never rejects. */
  wake(since: number): Promise<void>;
  /** It was given this block without a log that the node has shown since. */
  missed(block: number): void;
}

interface Shared {
  from: number;
  members: Member[];
  range: Promise<Range>;
}

/**
 * Reads one chain for all its followers. Those at the same block share every call, so the cost of following does not
 * depend on their number. One that is behind reads alone, up to the block where the others are.
 */
export class ChainReader {
  readonly connection: ChainConnection;
  readonly confirmations: number;
  readonly recentBlocks: number;
  /** The newest block's time less our clock's when the block was first seen, in seconds. */
  clockOffset: number | undefined;

  readonly #options: ReaderOptions;
  readonly #log: Logger;
  /** Each with the size of its next range, for when it is catching up. */
  readonly #members = new Map<Member, number>();
  #watch: Watch | undefined;
  #asked: { at: number; head: Promise<Header> } | undefined;
  #head: Header | undefined;
  #shared: Shared[] = [];
  #tip: Tip | undefined;
  #refusals = 0;
  #apartUntil = 0;

  constructor(options: ReaderOptions) {
    this.connection = options.connection;
    this.confirmations = options.confirmations;
    this.recentBlocks = options.recentBlocks ?? DEFAULT_RECENT_BLOCKS;
    this.#options = { ...options, log: options.log.child({ chainId: options.connection.chainId }) };
    this.#log = this.#options.log;
  }

  /** Has a follower woken whenever there may be something to read. Gives the function that ends this. */
  join(member: Member): () => void {
    this.#members.set(member, FIRST_RANGE);
    this.#membersChanged();
    return () => {
      if (this.#members.delete(member)) this.#membersChanged();
    };
  }

  /** The head, from a call that was made at `since` or later, by `performance.now()`. */
  head(since: number): Promise<Header> {
    if (this.#asked && this.#asked.at >= since) return this.#asked.head;
    const at = performance.now();
    const head = this.#readHead();
    this.#asked = { at, head };
    // They all move together, whoever asked.
    head.then(
      (found) => this.#sawHead(found, at),
      () => {},
    );
    return head;
  }

  /** Resolves when the next look begins, if one is needed for the followers to be up to date and comes in time. */
  nextLook(since: number, withinMs: number): Promise<void> | undefined {
    return this.#asked && this.#asked.at >= since ? undefined : this.#watch?.nextLook(withinMs);
  }

  /** A follower's logs from block `from` on. The segment may end before `target`, or after it. */
  async read(member: Member, from: number, target: number): Promise<Segment> {
    const shared = this.#shared.find((range) => range.from === from && range.members.includes(member));
    const { parentHash, blocks, logs } = await (shared ?? this.#share(member, from, target)).range;
    return { parentHash, blocks, logs: logs.filter((log) => matches(member.filter, log)) };
  }

  /** Drops all that has been read, because some of it may be of another fork. */
  forget(): void {
    this.#shared = [];
    this.#tip = undefined;
  }

  #membersChanged(): void {
    // The blocks so far were not read for a newcomer, so a log that it finds there was not missed.
    if (this.#tip) this.#tip = { ...this.#tip, quiet: [] };
    if (this.#members.size === 0) {
      this.#watch?.stop();
      this.#watch = undefined;
      this.forget();
      return;
    }
    this.#watch ??= new Watch(this.#options, () => Promise.race(this.#wakeAll(performance.now())));
    this.#watch.watchFor([...this.#members.keys()].map(({ filter }) => filter));
  }

  #wakeAll(since: number): Promise<void>[] {
    return [...this.#members.keys()].map((member) => member.wake(since));
  }

  async #readHead(): Promise<Header> {
    const head = await readHeader(this.connection, "latest");
    const tip = this.#tip;
    const from =
      tip && isInDoubt(tip) && head.hash === this.#head?.hash ? quietFrom(tip, this.recentBlocks) : undefined;
    if (!tip || from === undefined) return head;
    // No new range will take these blocks along.
    const filters = [...this.#members.keys()].map(({ filter }) => filter);
    const { logs, missed } = await readRange(this.connection, { filters, again: from, from: tip.to, limit: tip.to });
    if (this.#tip === tip) this.#noteMissed([...missed, ...logs]);
    return head;
  }

  #sawHead(head: Header, askedAt: number): void {
    this.#watch?.sawHead(head.number);
    if (head.hash === this.#head?.hash) return;
    if (head.number > (this.#head?.number ?? -1)) this.clockOffset = head.timestamp - Math.floor(Date.now() / 1000);
    this.#head = head;
    this.#wakeAll(askedAt);
  }

  #share(member: Member, from: number, target: number): Shared {
    const apart = performance.now() < this.#apartUntil;
    const tip = !apart && this.#tip && performance.now() - this.#tip.at < TIP_LASTS_MS ? this.#tip : undefined;
    const atTip = tip?.to === from - 1;
    const limit = atTip ? target : this.#limitFor(member, from, target);
    const reachesHead = !apart && (atTip || (!tip && limit === target));

    const earliest = Math.min(from, ...this.#shared.filter(({ members }) => members.includes(member)).map(startOf));
    const isNear = (next = -1): boolean => next >= earliest && next <= from;
    const others = [...this.#members.keys()].filter((other) => other !== member && !apart);
    const members = [member, ...others.filter((other) => reachesHead || isNear(other.next()))];

    const query: RangeQuery = { filters: members.map(({ filter }) => filter), from, limit };
    if (atTip)
      Object.assign(query, { again: quietFrom(tip, this.recentBlocks), insist: tip.unchecked && tip.complete });
    else query.head = target + this.confirmations;

    const shared: Shared = {
      from,
      members,
      range: readRange(this.connection, query).then((range) =>
        this.#learn(shared, range, { reachesHead, tip, target }),
      ),
    };
    shared.range.catch((error) => {
      this.#shared = this.#shared.filter((other) => other !== shared);
      if (members.length > 1 && error instanceof Refused && error.method === "eth_getLogs") this.#noteRefusal();
    });
    const isDue = (range: Shared): boolean => range.members.some((one) => (one.next() ?? 0) <= range.from);
    this.#shared = [...this.#shared.filter(isDue), shared].slice(-RANGES_KEPT);
    return shared;
  }

  /** A follower that is catching up stops where a range that it can share begins. */
  #limitFor(member: Member, from: number, target: number): number {
    const starts = this.#shared.filter(({ members }) => members.includes(member)).map(startOf);
    const joins = [...starts, (this.#tip?.to ?? -1) + 1].filter((start) => start > from);
    return Math.min(target, from + (this.#members.get(member) ?? FIRST_RANGE) - 1, ...joins.map((start) => start - 1));
  }

  #learn(
    shared: Shared,
    range: Range,
    { reachesHead, tip, target }: { reachesHead: boolean; tip: Tip | undefined; target: number },
  ): Range {
    const { from, members } = shared;
    const read = { blocks: (range.blocks.at(-1) as Header).number - from + 1, logs: range.logs.length };
    for (const member of members) {
      const size = this.#members.get(member);
      if (size !== undefined) this.#members.set(member, nextRangeSize(size, read));
    }
    if (members.length > 1) this.#refusals = 0;
    const newest = range.logs.at(-1);
    if (newest) this.#watch?.sawLog(newest.blockNumber);
    if (!reachesHead || !this.#shared.includes(shared)) return range;

    if (this.#noteMissed(range.missed)) throw new InconsistentAnswer("The node showed a log late");
    const forAll = [...this.#members.keys()].every((member) => members.includes(member));
    const next = tipAfter(tip && this.#tip, range, target);
    if (next.to > (this.#tip?.to ?? -1)) this.#tip = forAll ? next : { ...next, quiet: [] };
    return range;
  }

  /** A provider may refuse one follower's filter, for its many addresses or logs. That must not stop the others. */
  #noteRefusal(): void {
    if (++this.#refusals < REFUSALS_BEFORE_PARTING) return;
    this.#log.warn("The node refuses the query for all followers together; reading for each by itself for a while");
    this.#refusals = 0;
    this.#apartUntil = performance.now() + APART_MS;
    this.forget();
  }

  #noteMissed(logs: ChainLog[]): boolean {
    const [first] = logs;
    if (!first) return false;
    this.#log.warn({ block: first.blockNumber }, "A block has a log that it did not have before; reading it again");
    this.forget();
    for (const member of this.#members.keys()) {
      const own = logs.find((log) => matches(member.filter, log));
      if (own) member.missed(own.blockNumber);
    }
    return true;
  }
}

function startOf({ from }: Shared): number {
  return from;
}
