import { hash } from "node:crypto";
import { sql } from "kysely";
import type { Hash } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { withHistoryLock } from "../db/history-lock.ts";
import { admit, type History } from "../history/history.ts";
import type { Draft } from "../notifications/draft.ts";
import type { Submission } from "../notifications/resolve.ts";
import type { Author, Origin } from "../notifications/tables.ts";
import { offChainPositions } from "../registry/off-chain.ts";
import { OFF_CHAIN, type Position } from "../support/position.ts";
import { Problem } from "../support/problem.ts";
import { DAY, now } from "../support/time.ts";
import { loadCheck } from "./checks.ts";

interface Provenance {
  id: string;
  channel: Account;
  origin: Exclude<Origin, "chain">;
  author: Author;
  /** What it is about, if that was before now. Its audience and its TTL count from then. */
  source?: { at: number; log?: { chainId: number; seq: number; transactionHash: Hash } };
}

/** A notification that no chain has seen. Whoever makes one has put it through `loadCheck`. */
export type OffChainNotification = Provenance & (Draft | { refusal: string });

function fingerprintOf({ notification, sendAt }: Draft): string {
  return hash(
    "sha256",
    JSON.stringify([notification.content, notification.recipients.toSorted(), sendAt]),
    "base64url",
  );
}

/** Sends or schedules notifications as part of a transaction, passing over any whose id is in use. */
export async function submit(trx: HistoryWriter, history: History, list: OffChainNotification[]): Promise<void> {
  if (list.length === 0) return;
  const fresh = new Map(list.toReversed().map((entry) => [entry.id, entry]));
  const ids = [...fresh.keys()];
  const used = await sql<{
    id: string;
  }>`select id from notifications where id = any(${ids}::text[]) and status <> 'withdrawn'`.execute(trx);
  for (const { id } of used.rows) fresh.delete(id);

  const entries = list.filter((entry) => fresh.get(entry.id) === entry);
  const positions = await offChainPositions(
    trx,
    entries.map(({ channel }) => channel),
  );
  const submissions = entries.map((entry, index): Submission => {
    const { id, channel: sender, origin, author, source } = entry;
    const position = positions[index] as Position;
    const log = { transaction_hash: source?.log?.transactionHash ?? null, source_chain_id: source?.log?.chainId };
    const row = { id, sender, origin, author, created_at: now(), ...log, ...position, at: source?.at ?? position.at };
    const source_seq = source?.log?.seq;
    if ("refusal" in entry) return { ...row, source_seq, resolved: { refusal: entry.refusal } };

    const { notification, sendAt = 0 } = entry;
    // A booking for a time that has passed since its event waits too, unless it is too old to be pushed.
    const oldest = position.at - (notification.content.ttl ?? history.config.push.defaultTtl);
    const resolved = { notification, scheduled: sendAt > Math.max(row.at, oldest) };
    const when = sendAt > row.at ? { at: sendAt } : { source_seq };
    return { ...row, ...when, fingerprint: fingerprintOf(entry), resolved };
  });
  await admit(trx, history, submissions);
}

/** Sends one notification for somebody who waits for the answer. A repeat of it does nothing, and is no error. */
export function send(db: Db, history: History, entry: Provenance & Draft): Promise<void> {
  return withHistoryLock({ db, metrics: history.metrics }, "write", async (trx) => {
    const earlier = await trx
      .selectFrom("notifications")
      .select("fingerprint")
      .where("id", "=", entry.id)
      .executeTakeFirst();
    if (earlier?.fingerprint === fingerprintOf(entry)) return;
    if (earlier)
      throw new Problem(409, "idempotency-conflict", "This idempotency key was used for another notification.");

    const fault = (await loadCheck(trx, entry.author, entry.channel))(entry);
    if (fault) throw fault.error;
    await checkQuota(trx, entry.channel, history.config.limits.sendsPerDay);
    await submit(trx, history, [entry]);
  });
}

async function checkQuota(trx: HistoryWriter, channel: Account, quota: number): Promise<void> {
  const { rows } = await sql<{ created_at: number }>`
    select created_at from notifications
    where channel = ${channel} and chain_id = ${sql.lit(OFF_CHAIN)} and origin <> 'trigger' and created_at > ${now() - DAY}
    order by created_at desc offset ${quota - 1} limit 1`.execute(trx);
  if (!rows[0]) return;
  const wait = rows[0].created_at + DAY - now();
  throw new Problem(
    429,
    "send-quota-spent",
    `A channel may send ${quota} notifications in 24 hours. Try again in ${wait} s.`,
  );
}
