import { sql } from "kysely";
import { type Address, type Hex, isAddress } from "viem";
import type { Db } from "../db/database.ts";
import type { DbReader } from "../db/fence.ts";
import { DAY } from "../support/time.ts";
import type { TransactionStatus } from "./tables.ts";

export interface NewTransaction {
  chainId: number;
  from: Address;
  to: Address;
  data: Hex;
  value?: bigint;
  gas: bigint;
  /** The budget that it counts against in `spentSince`. */
  purpose: string;
  /** The most wei, as `gas * maxFeePerGas + value`, that it may ever be signed for. */
  maxCost: bigint;
}

export interface TransactionState {
  id: string;
  status: TransactionStatus;
  /** Of the attempt that was mined, or else of the newest. */
  hash?: Hex;
  blockNumber?: number;
  /** The wei that left the account. */
  cost?: bigint;
  /** Why it was dropped, or why it is held up. */
  error?: string;
}

/** Queues a transaction for whichever process holds the key of `from`, and gives its id. */
export async function enqueueTransaction(db: Db, transaction: NewTransaction): Promise<string> {
  const { chainId, from, to, data, value = 0n, gas, purpose, maxCost } = transaction;
  if (!/^0x([\da-f]{2})*$/i.test(data)) {
    throw new Error(
      `A transaction's data starts "${data.slice(0, 20)}" and is not bytes. Give 0x and pairs of hex digits.`,
    );
  }
  if (gas <= 0n || value < 0n) {
    throw new Error(`A transaction has gas ${gas} and value ${value}. Give gas above 0 and a value of 0 or more.`);
  }
  if (maxCost < value + gas) {
    throw new Error(`A maxCost of ${maxCost} wei cannot pay for a value of ${value} and ${gas} gas. Raise it.`);
  }
  const { id } = await db
    .insertInto("transactions")
    .values({
      chain_id: chainId,
      sender: lowerCased(from),
      recipient: lowerCased(to),
      data,
      value: String(value),
      gas: String(gas),
      purpose,
      max_cost: String(maxCost),
    })
    .returning("id")
    .executeTakeFirstOrThrow();
  return id;
}

/** Drops a transaction if it has not been signed yet, and says whether it did. */
export async function abandonTransaction(trx: Db, id: string, reason: string): Promise<boolean> {
  const dropped = await trx
    .updateTable("transactions")
    .set((row) => ({ status: "dropped", final: true, error: reason, version: row("version", "+", 1) }))
    .where("id", "=", id)
    .where("status", "=", "queued")
    .returning("id")
    .execute();
  return dropped.length > 0;
}

/** Unknown ids are left out. */
export async function findTransactions(db: DbReader, ids: readonly string[]): Promise<Map<string, TransactionState>> {
  if (ids.length === 0) return new Map();
  const rows = await db
    .selectFrom("transactions")
    .select(["id", "status", "hash", "block_number", "cost", "error"])
    .where(sql<boolean>`id = any(${ids}::text[])`)
    .execute();
  return new Map(
    rows.map(({ id, status, hash, block_number, cost, error }) => [
      id,
      {
        id,
        status,
        ...(hash !== null && { hash }),
        ...(block_number !== null && { blockNumber: block_number }),
        ...(cost !== null && { cost: BigInt(cost) }),
        ...(error !== null && { error }),
      },
    ]),
  );
}

/** Until `trx` ends, no other process checks or spends this budget. */
export async function lockBudget(trx: Db, { chainId, purpose }: { chainId: number; purpose: string }): Promise<void> {
  await sql`select pg_advisory_xact_lock(3, hashtext(${`${purpose} ${chainId}`}))`.execute(trx);
}

/** The start of the 24 hours that a daily budget covers now. */
export function budgetStart(): Date {
  return new Date(Date.now() - DAY * 1000);
}

/** The wei paid since then, plus the `maxCost` of every unfinished transaction, however old: it may yet be paid. */
export async function spentSince(db: Db, budget: { chainId: number; purpose: string; since: Date }): Promise<bigint> {
  const { spent } = await db
    .selectFrom("transactions")
    .select(sql<string>`coalesce(sum(coalesce(cost, max_cost)), 0)`.as("spent"))
    .where("chain_id", "=", budget.chainId)
    .where("purpose", "=", budget.purpose)
    .where(sql<boolean>`(paid_at >= ${budget.since} or (paid_at is null and not final))`)
    .executeTakeFirstOrThrow();
  return BigInt(spent);
}

function lowerCased(address: Address): Address {
  if (!isAddress(address, { strict: false })) {
    throw new Error(`"${address}" is not an address. Give 0x and 40 hex digits.`);
  }
  return address.toLowerCase() as Address;
}
