import { type Selectable, sql, type Updateable } from "kysely";
import type { Address } from "viem";
import type { Db } from "../db/database.ts";
import type { FencedDb } from "../db/fence.ts";
import type { Attempt, TransactionRow } from "./tables.ts";

const UNIQUE_VIOLATION = "23505";

export type Transaction = Selectable<TransactionRow>;

/** A transaction that has a nonce. Its attempts are listed newest first. */
export interface Numbered extends Transaction {
  nonce: number;
  absent_until: number;
  attempts: [Attempt, ...Attempt[]];
}

/** Another transactor on the same key got there first. Reading again mends it. */
export class Overtaken extends Error {}

/** One key's transactions on one chain. A write succeeds only if the row is still as it was read. */
export class Ledger {
  readonly #db: FencedDb;
  readonly #chainId: number;
  readonly #from: Address;
  readonly #onSettled: () => void;

  constructor(db: FencedDb, chainId: number, address: Address, onSettled: () => void) {
    this.#db = db;
    this.#chainId = chainId;
    this.#from = address.toLowerCase() as Address;
    this.#onSettled = onSettled;
  }

  /** How many are not final, and how many of those are not mined. */
  count(): Promise<{ open: number; pending: number }> {
    return this.#open()
      .select(sql<number>`count(*)`.as("open"))
      .select(sql<number>`count(*) filter (where status in ('queued', 'sent'))`.as("pending"))
      .executeTakeFirstOrThrow();
  }

  /** In nonce order. */
  sent(): Promise<Numbered[]> {
    const attempts = sql`(select json_agg(attempt order by number desc)
      from transaction_attempts as attempt where transaction_id = transactions.id)`;
    return this.#open()
      .where("status", "=", "sent")
      .selectAll()
      .select(attempts.as("attempts"))
      .orderBy("nonce")
      .$castTo<Numbered>()
      .execute();
  }

  /** Those in a block that is not yet finalized, in nonce order. */
  mined() {
    return this.#open()
      .where("status", "in", ["mined", "reverted"])
      .select(["id", "version", "block_number", "block_hash"])
      .orderBy("nonce")
      .$narrowType<{ block_number: number }>()
      .execute();
  }

  /** The oldest without a nonce whose `maxCost` allows this price for their gas. */
  queued(gasPrice: bigint, limit: number): Promise<Transaction[]> {
    return this.#open()
      .where("status", "=", "queued")
      .where(sql<boolean>`max_cost >= gas * ${String(gasPrice)}::numeric + value`)
      .selectAll()
      .orderBy("position")
      .limit(limit)
      .execute();
  }

  /** Whether an older transaction has a nonce and had not run by this block. */
  async followsUnmined({ position }: Transaction, block: number): Promise<boolean> {
    const older = this.#open()
      .where("position", "<", position)
      .where((row) => row.or([row("status", "=", "sent"), row("block_number", ">", block)]));
    return (await older.select("id").limit(1).executeTakeFirst()) !== undefined;
  }

  async nextNonce(): Promise<number> {
    const { next } = await this.#all()
      .select(sql<number>`coalesce(max(nonce) + 1, 0)`.as("next"))
      .executeTakeFirstOrThrow();
    return next;
  }

  async hasNonce(nonce: number): Promise<boolean> {
    return (await this.#all().where("nonce", "=", nonce).select("id").executeTakeFirst()) !== undefined;
  }

  /** Stores an attempt, together with the nonce if it is the first. */
  addAttempt(transaction: Transaction, attempt: Attempt, change: Updateable<TransactionRow> = {}): Promise<Numbered> {
    return this.#atomically((trx) => storeAttempt(trx, transaction, attempt, change));
  }

  /** Stores a transaction of the transactor's own, already signed. */
  async addFiller(filler: { nonce: number; absent_until: number; gas: string; max_cost: string }, attempt: Attempt) {
    const own = { chain_id: this.#chainId, sender: this.#from, recipient: this.#from };
    const row = { ...own, ...filler, data: "0x", value: "0", purpose: "nonce-gap" } as const;
    return this.#atomically(async (trx) => {
      const stored = await trx.insertInto("transactions").values(row).returningAll().executeTakeFirstOrThrow();
      return storeAttempt(trx, stored, attempt, {});
    });
  }

  async change(transaction: Pick<Transaction, "id" | "version">, change: Updateable<TransactionRow>): Promise<void> {
    await this.#atomically(async (trx) => {
      await update(trx, transaction, change);
      if (change.final)
        await trx.deleteFrom("transaction_attempts").where("transaction_id", "=", transaction.id).execute();
    });
    if (change.status) this.#onSettled();
  }

  async #atomically<Result>(write: (trx: Db) => Promise<Result>): Promise<Result> {
    try {
      return await this.#db.write(write);
    } catch (error) {
      throw (error as { code?: unknown }).code === UNIQUE_VIOLATION ? new Overtaken() : error;
    }
  }

  #all() {
    return this.#db.selectFrom("transactions").where("chain_id", "=", this.#chainId).where("sender", "=", this.#from);
  }

  #open() {
    return this.#all().where(sql<boolean>`not final`);
  }
}

async function update(
  trx: Db,
  { id, version }: Pick<Transaction, "id" | "version">,
  change: Updateable<TransactionRow>,
): Promise<Transaction> {
  return trx
    .updateTable("transactions")
    .set({ ...change, version: version + 1 })
    .where("id", "=", id)
    .where("version", "=", version)
    .returningAll()
    .executeTakeFirstOrThrow(() => new Overtaken());
}

async function storeAttempt(
  trx: Db,
  transaction: Transaction & { attempts?: Attempt[] },
  attempt: Attempt,
  change: Updateable<TransactionRow>,
): Promise<Numbered> {
  const { id, attempts = [] } = transaction;
  const row = await update(trx, transaction, { ...change, status: "sent", hash: attempt.hash });
  await trx
    .insertInto("transaction_attempts")
    .values({ transaction_id: id, number: attempts.length, ...attempt })
    .execute();
  return { ...row, attempts: [attempt, ...attempts] } as Numbered;
}
