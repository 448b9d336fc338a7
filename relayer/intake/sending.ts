import { hash } from "node:crypto";
import { sql } from "kysely";
import type { Hash } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { admit, type History } from "../history/history.ts";
import type { Draft } from "../notifications/draft.ts";
import type { Submission } from "../notifications/resolve.ts";
import type { Stored } from "../notifications/store.ts";
import type { Author, Origin } from "../notifications/tables.ts";
import { offChainPositions } from "../registry/off-chain.ts";
import type { Position } from "../support/position.ts";
import { now } from "../support/time.ts";

export interface Provenance {
  id: string;
  channel: Account;
  origin: Exclude<Origin, "chain">;
  author: Author;
  /** What it is about, if that was before now. Its audience and its TTL count from then. */
  source?: { at: number; log?: { chainId: number; seq: number; transactionHash: Hash } };
}

/** A notification that no chain has seen. Whoever makes one has put it through `loadCheck`. */
export type OffChainNotification = Provenance & (Draft | { refusal: string });

export function fingerprintOf({ notification, sendAt }: Draft): string {
  return hash(
    "sha256",
    JSON.stringify([notification.content, notification.recipients.toSorted(), sendAt]),
    "base64url",
  );
}

/** How much of a turn at the history lock a notification takes that names so many accounts. */
export function weightOf(recipients: number): number {
  return Math.max(1, recipients / 4);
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

  await submitNew(
    trx,
    history,
    list.filter((entry) => fresh.get(entry.id) === entry),
  );
}

/** The same for notifications whose ids are known to be free. */
export async function submitNew(
  trx: HistoryWriter,
  history: History,
  entries: OffChainNotification[],
): Promise<Stored[]> {
  if (entries.length === 0) return [];
  const positions = await offChainPositions(
    trx,
    entries.map(({ channel }) => channel),
  );
  const submissions = entries.map((entry, index): Submission => {
    const { id, channel: sender, origin, author, source } = entry;
    const position = positions[index] as Position;
    // A hub whose clock is ahead has moved the channel's off-chain time on, and a poll's must move with it.
    const at = !source || (!source.log && position.at > now() + 1) ? position.at : source.at;
    const log = { transaction_hash: source?.log?.transactionHash ?? null, source_chain_id: source?.log?.chainId };
    const row = { id, sender, origin, author, created_at: now(), ...log, ...position, at };
    const source_seq = source?.log?.seq;
    if ("refusal" in entry) return { ...row, source_seq, resolved: { refusal: entry.refusal } };

    const { notification, sendAt = 0 } = entry;
    // A booking for a time that has passed since its event waits too, unless it is too old to be pushed.
    const oldest = position.at - (notification.content.ttl ?? history.config.push.defaultTtl);
    const resolved = { notification, scheduled: sendAt > Math.max(row.at, oldest) };
    const when = sendAt > row.at ? { at: sendAt } : { source_seq };
    return { ...row, ...when, fingerprint: fingerprintOf(entry), resolved };
  });
  return admit(trx, history, submissions);
}
