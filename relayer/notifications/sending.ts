import { hash } from "node:crypto";
import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { lockHistory } from "../db/history-lock.ts";
import { admit, type History } from "../history.ts";
import { Problem } from "../problem.ts";
import { activeChannel } from "../registry/directory.ts";
import { offChainPositions } from "../registry/off-chain.ts";
import { OFF_CHAIN, type Position } from "../registry/position.ts";
import { now } from "../time.ts";
import { checkDraft, type Draft } from "./draft.ts";
import type { Submission } from "./resolve.ts";
import type { Author, Origin } from "./tables.ts";

/** A notification that no chain has seen. Whoever makes one has checked that its author may send for the channel. */
export interface OffChainNotification extends Draft {
  id: string;
  channel: Account;
  origin: Exclude<Origin, "chain">;
  author: Author;
}

const DAY = 86_400;

function fingerprintOf({ notification, sendAt }: Draft): string {
  return hash(
    "sha256",
    JSON.stringify([notification.content, notification.recipients.toSorted(), sendAt]),
    "base64url",
  );
}

/** Sends or schedules notifications as part of a transaction, passing over any whose id has been used. */
export async function submit(trx: Db, history: History, list: OffChainNotification[]): Promise<void> {
  if (list.length === 0) return;
  await lockHistory(trx);
  const fresh = new Map(list.toReversed().map((entry) => [entry.id, entry]));
  const ids = [...fresh.keys()];
  const used = await sql<{ id: string }>`select id from notifications where id = any(${ids}::text[])`.execute(trx);
  for (const { id } of used.rows) fresh.delete(id);

  const entries = list.filter((entry) => fresh.get(entry.id) === entry);
  const positions = await offChainPositions(
    trx,
    entries.map(({ channel }) => channel),
  );
  const submissions = entries.map((entry, index): Submission => {
    const { id, channel: sender, origin, author, notification, sendAt = 0 } = entry;
    const position = positions[index] as Position;
    const source = { id, transaction_hash: null, sender, origin, author, fingerprint: fingerprintOf(entry) };
    const resolved = { notification, scheduled: sendAt > position.at };
    return { ...source, ...position, at: Math.max(position.at, sendAt), created_at: now(), resolved };
  });
  await admit(trx, history, submissions);
}

/** Sends one notification for somebody who waits for the answer. A repeat of it does nothing, and is no error. */
export function send(db: Db, history: History, entry: OffChainNotification): Promise<void> {
  return db.transaction().execute(async (trx) => {
    await lockHistory(trx);
    const earlier = await trx
      .selectFrom("notifications")
      .select("fingerprint")
      .where("id", "=", entry.id)
      .executeTakeFirst();
    if (earlier?.fingerprint === fingerprintOf(entry)) return;
    if (earlier)
      throw new Problem(409, "idempotency-conflict", "This idempotency key was used for another notification.");

    checkDraft(entry, (await activeChannel(trx, entry.channel)).settings);
    await checkQuota(trx, entry.channel, history.config.limits.sendsPerDay);
    await submit(trx, history, [entry]);
  });
}

async function checkQuota(trx: Db, channel: Account, quota: number): Promise<void> {
  const { rows } = await sql<{ created_at: number }>`
    select created_at from notifications
    where channel = ${channel} and chain_id = ${sql.lit(OFF_CHAIN)} and origin <> 'trigger' and created_at > ${now() - DAY}
    order by created_at desc offset ${quota - 1} limit 1`.execute(trx);
  if (!rows[0]) return;
  const wait = rows[0].created_at + DAY - now();
  throw new Problem(
    429,
    "quota-spent",
    `A channel may send ${quota} notifications in 24 hours. Try again in ${wait} s.`,
  );
}
