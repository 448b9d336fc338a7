import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import type { Logger } from "pino";
import type { Account } from "../../../sdk/address.ts";
import type { InboxEvent } from "../../../sdk/api-types.ts";
import type { Database, Db } from "../../db/database.ts";
import { type Listening, listen } from "../../jobs/listen.ts";
import { type Loop, startLoop } from "../../support/loop.ts";
import { Problem } from "../../support/problem.ts";
import { now } from "../../support/time.ts";
import { ARRIVALS_TOPIC, lastArrival } from "../arrivals.ts";
import type { InboxRow } from "../entry.ts";
import { readStretch, type Stretch } from "./events.ts";

export interface StreamListener {
  /** The `token_hash` of a sign-in that the stream must not outlive. */
  signIn?: string;
  /** The chain that vouched for that sign-in. Each has the limit to itself, or one wallet could shut out another. */
  walletChainId?: number | null;
  /** Every event but `ready` comes with its row. A promise holds the next event back until it settles. */
  event(event: InboxEvent, row?: InboxRow): Promise<unknown> | undefined;
  /** The hub has ended the stream. Resuming from the last cursor loses nothing. */
  end(): void;
}

interface Stream {
  account: Account;
  listener: StreamListener;
  /** The last arrival that it has been through. */
  position: number;
  /** Whether it is reading the log by itself, until it is level with the others. */
  behind: boolean;
}

interface HubOptions {
  log: Logger;
  streamsPerAccount: number;
  /** How often the streams' sign-ins are looked up, for those that have expired or whose end was not heard. */
  checkEveryMs?: number;
}

/** How soon a lost NOTIFY is made up for. */
const IDLE_MS = 5000;
/** The least time between two readings of the log, so that the arrivals of a burst are read together. */
const GATHER_MS = 50;

/** Follows the arrivals log, and hands each event to the streams that are open on this process. */
export class StreamHub {
  readonly #db: Db;
  readonly #options: HubOptions;
  readonly #streams = new Map<Account, Set<Stream>>();
  readonly #loop: Loop;
  readonly #checks: Loop;
  #listening: Listening | undefined;
  #position = 0;
  #stopped = false;

  static async start({ db, store }: Pick<Database, "db" | "store">, options: HubOptions): Promise<StreamHub> {
    const hub = new StreamHub(db, options);
    hub.#listening = await listen(store, ARRIVALS_TOPIC, { log: options.log, wake: (payload) => hub.#hear(payload) });
    return hub;
  }

  private constructor(db: Db, options: HubOptions) {
    this.#db = db;
    this.#options = options;
    this.#loop = startLoop({ log: options.log, name: "feed the live streams" }, () => this.#round());
    this.#checks = startLoop({ log: options.log, name: "check the live streams' sign-ins" }, async () => {
      await this.#endSignedOut(this.#all());
      return options.checkEveryMs ?? IDLE_MS;
    });
  }

  /** Gives `ready`, then every event after `cursor`, or from now on without one. Returns the way to unsubscribe. */
  async subscribe(account: Account, cursor: number | undefined, listener: StreamListener): Promise<() => void> {
    const head = await lastArrival(this.#db);
    if (this.#stopped) throw new Problem(503, "stopping", "This relayer is stopping. Connect again.");
    const own = this.#streams.get(account) ?? new Set();
    const open = [...own].filter((other) => other.listener.walletChainId === listener.walletChainId).length;
    if (open >= this.#options.streamsPerAccount) {
      throw new Problem(429, "too-many-streams", `${account} has ${open} streams open, the limit. Close one.`);
    }

    // A cursor beyond the log is from another database. Honouring it would silence the stream.
    const stream = { account, listener, position: Math.min(cursor ?? head, head), behind: false };
    this.#streams.set(account, own.add(stream));
    void this.#catchUp(stream, async () => {
      // A sign-out since the caller looked at its token was heard before this stream was listed.
      await this.#endSignedOut([stream]);
      if (this.#isOpen(stream)) await listener.event({ type: "ready", cursor: String(stream.position) });
    });
    return () => void this.#remove(stream);
  }

  /** Ends every stream and refuses new ones. A server cannot close before that. */
  turnAway(): void {
    this.#stopped = true;
    for (const stream of this.#all()) this.#end(stream);
  }

  async stop(): Promise<void> {
    this.turnAway();
    await Promise.all([this.#listening?.stop(), this.#loop.stop(), this.#checks.stop()]);
  }

  /** `payload` is empty for an arrival, names the sign-in of a sign-out, and is missing if either may have gone unheard. */
  #hear(payload: string | undefined): void {
    if (payload === undefined) this.#checks.wake();
    if (!payload) this.#loop.wake();
    else for (const stream of this.#all()) if (stream.listener.signIn === payload) this.#end(stream);
  }

  async #round(): Promise<number> {
    const head = await lastArrival(this.#db);
    while (this.#position < head) {
      const after = this.#position;
      const level = this.#all().filter(({ behind }) => !behind);
      const accounts = [...new Set(level.map(({ account }) => account))];
      const stretch = level.length > 0 ? await readStretch(this.#db, accounts, { after, through: head }) : undefined;
      this.#position = stretch?.through ?? head;

      if (stretch) for (const stream of level) this.#feed(stream, stretch);
      // Those that joined during the query were not part of it.
      for (const stream of this.#all()) {
        if (!stream.behind && stream.position < this.#position) void this.#catchUp(stream);
      }
    }
    await sleep(GATHER_MS);
    return IDLE_MS;
  }

  /** A listener that asks for a pause falls behind, and so holds up nobody else. */
  #feed(stream: Stream, stretch: Stretch): void {
    try {
      const pause = this.#deliver(stream, stretch);
      if (pause) void this.#catchUp(stream, () => pause);
    } catch (err) {
      this.#fail(stream, err);
    }
  }

  async #catchUp(stream: Stream, first?: () => Promise<unknown> | undefined): Promise<void> {
    stream.behind = true;
    try {
      await first?.();
      while (this.#isOpen(stream) && stream.position < this.#position) {
        const range = { after: stream.position, through: this.#position };
        const stretch = await readStretch(this.#db, [stream.account], range);
        while (this.#isOpen(stream) && stream.position < stretch.through) await this.#deliver(stream, stretch);
      }
      stream.behind = false;
    } catch (err) {
      this.#fail(stream, err);
    }
  }

  /** Hands over the events that a stream has not had, until its listener asks for a pause. */
  #deliver(stream: Stream, { events, through }: Stretch): Promise<unknown> | undefined {
    for (const { seq, event, row } of events.get(stream.account) ?? []) {
      if (seq <= stream.position || !this.#isOpen(stream)) continue;
      stream.position = seq;
      const pause = stream.listener.event(event, row);
      if (pause) return pause;
    }
    stream.position = Math.max(stream.position, through);
    return undefined;
  }

  async #endSignedOut(streams: Stream[]): Promise<void> {
    const signIns = streams.flatMap(({ listener }) => listener.signIn ?? []);
    if (signIns.length === 0) return;
    const { rows } = await sql<{ held: string }>`
      select held from unnest(${signIns}::text[]) held
      where not exists (select from sign_ins where token_hash = held and expires_at > ${now()})`.execute(this.#db);
    const ended = new Set<string | undefined>(rows.map(({ held }) => held));
    for (const stream of streams) if (ended.has(stream.listener.signIn)) this.#end(stream);
  }

  #all(): Stream[] {
    return [...this.#streams.values()].flatMap((own) => [...own]);
  }

  #isOpen(stream: Stream): boolean {
    return this.#streams.get(stream.account)?.has(stream) ?? false;
  }

  #fail(stream: Stream, err: unknown): void {
    if (this.#isOpen(stream)) this.#options.log.warn({ err }, "Could not feed a live stream; its client will resume");
    this.#end(stream);
  }

  #end(stream: Stream): void {
    if (this.#remove(stream)) stream.listener.end();
  }

  #remove(stream: Stream): boolean {
    const own = this.#streams.get(stream.account);
    const removed = own?.delete(stream) ?? false;
    if (own?.size === 0) this.#streams.delete(stream.account);
    return removed;
  }
}
