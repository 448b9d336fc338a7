import { hash } from "node:crypto";
import { sql } from "kysely";
import type { Hash } from "viem";
import { type Account, toAccount, ZERO_ACCOUNT } from "../../sdk/address.ts";
import { type Notification, readNotification } from "../../sdk/notification.ts";
import type { Limits } from "../config.ts";
import type { Db } from "../db/database.ts";
import { type Found, orRefusal, readIdentity, requireDocuments } from "../identities.ts";
import type { ProtocolEvent } from "../protocol-events.ts";
import { type Position, positionOf } from "../registry/position.ts";
import type { NotificationRow } from "./tables.ts";

/** A notification as its source gave it, before it is authorised. */
export interface Submission
  extends Position,
    Pick<NotificationRow, "id" | "transaction_hash" | "sender" | "origin">,
    Partial<Pick<NotificationRow, "cid" | "recipient" | "author" | "fingerprint" | "created_at">> {
  /** Absent while its document is missing. */
  resolved?: { notification: Notification; scheduled?: boolean } | { refusal: string };
}

/** The same source always gives the same id, on any relayer and in whichever block its transaction lands. */
export function notificationId(...source: (string | number)[]): string {
  return hash("sha256", JSON.stringify(source)).slice(0, 32);
}

/** The notifications among the events of whole blocks, those that Comm refused included. */
export function submissionsOf(events: ProtocolEvent[], limits: Limits): Submission[] {
  const seenInTransaction = new Map<Hash, number>();
  return events.flatMap(({ log, eventName, args }): Submission[] => {
    if (eventName !== "SendNotification" && eventName !== "NotificationRefused") return [];
    const place = seenInTransaction.get(log.transactionHash) ?? 0;
    seenInTransaction.set(log.transactionHash, place + 1);

    const id = notificationId(log.chainId, log.transactionHash, place);
    const sender = toAccount(args.channel);
    const source = { id, ...positionOf(log), transaction_hash: log.transactionHash, sender, origin: "chain" } as const;
    if (eventName === "NotificationRefused") {
      const refusal = `${args.sender} is neither ${args.channel} nor its delegate on chain ${log.chainId}.`;
      return [{ ...source, resolved: { refusal } }];
    }
    const [identity, recipient] = [readIdentity(args.identity, limits), toAccount(args.recipient)];
    if ("cid" in identity) return [{ ...source, cid: identity.cid, recipient }];
    return [{ ...source, resolved: resolve(identity, { channel: sender, recipient, limits }) }];
  });
}

/** Resolves the submissions whose documents are at hand. */
export async function withDocuments(trx: Db, submissions: Submission[], limits: Limits): Promise<Submission[]> {
  const documents = await requireDocuments(
    trx,
    submissions.flatMap(({ cid }) => cid ?? []),
  );
  return submissions.map((submission) => {
    const { cid, sender: channel, recipient } = submission;
    const found = cid && documents.get(cid);
    if (!found) return submission;
    return { ...submission, resolved: resolve(found, { channel, recipient: recipient ?? ZERO_ACCOUNT, limits }) };
  });
}

/** The stored notifications that could not be read without these documents. */
export function submissionsAwaiting(db: Db, cids: string[]): Promise<Submission[]> {
  return db
    .selectFrom("notifications")
    .selectAll()
    .where(sql<boolean>`cid = any(${cids}::text[]) and type is null and status <> 'withdrawn'`)
    .execute();
}

function resolve(found: Found, call: { channel: Account; recipient: Account; limits: Limits }): Submission["resolved"] {
  return "document" in found ? orRefusal(() => ({ notification: readNotification(found.document, call) })) : found;
}
