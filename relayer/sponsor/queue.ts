import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { RelayStatus } from "../../sdk/api-types.ts";
import type { Db } from "../db/database.ts";
import { findTransactions } from "../outbox/outbox.ts";
import { now } from "../support/time.ts";
import type { SponsoredCall } from "./tables.ts";

/** Whether a row may yet spend its nonce. An expired one cannot, so it holds nothing up. */
export function isPending(alias = "sponsored_calls"): RawBuilder<boolean> {
  const call = sql.id(alias);
  return sql`${call}.status in ('queued', 'sent') and ${call}.expiry >= ${now()}`;
}

/** Read these before the chain's nonce, so that a call that ends in between is seen in one of the two. */
export function pendingCalls(db: Db, chainId: number, signer: Account): Promise<SponsoredCall[]> {
  return db
    .selectFrom("sponsored_calls")
    .selectAll()
    .where("chain_id", "=", chainId)
    .where("signer", "=", signer)
    .where(isPending())
    .orderBy("nonce")
    .execute();
}

/** The pending calls that follow on from the chain's nonce with no gap. */
export function callsInLine(pending: SponsoredCall[], nonceOnChain: bigint): SponsoredCall[] {
  const line: SponsoredCall[] = [];
  for (const call of pending) if (call.nonce === Number(nonceOnChain) + line.length) line.push(call);
  return line;
}

export async function findRelayStatus(db: Db, id: string): Promise<RelayStatus | undefined> {
  const call = await db
    .selectFrom("sponsored_calls")
    .select(["chain_id", "status", "reason", "hash", "transaction_id"])
    .where("id", "=", id)
    .executeTakeFirst();
  if (!call) return undefined;
  const { chain_id: chainId, status, reason, hash, transaction_id } = call;
  if (status !== "sent" || !transaction_id) {
    return { id, chainId, status, transactionHash: hash ?? undefined, reason: reason ?? undefined };
  }
  const transactionHash = (await findTransactions(db, [transaction_id])).get(transaction_id)?.hash;
  return { id, chainId, status: transactionHash ? "sent" : "queued", transactionHash };
}
