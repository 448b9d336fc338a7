import { hash } from "node:crypto";
import type { Hash, Hex } from "viem";
import { type Account, toAccount } from "../../sdk/address.ts";
import { FormatError } from "../../sdk/format-error.ts";
import { decodeIdentity } from "../../sdk/identity.ts";
import { type Notification, readNotification } from "../../sdk/notification.ts";
import type { Limits } from "../config.ts";
import type { ProtocolEvent } from "../protocol-events.ts";
import { type Position, positionOf } from "../registry/position.ts";

/** A notification as its source gave it, before it is authorised. */
export interface Submission extends Position {
  id: string;
  transaction_hash: Hash | null;
  sender: Account;
  resolved: { notification: Notification } | { refusal: string };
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

    const sender = toAccount(args.channel);
    const resolved =
      eventName === "SendNotification"
        ? resolve(args.identity, { channel: sender, recipient: toAccount(args.recipient), limits })
        : { refusal: `${args.sender} is neither ${args.channel} nor its delegate on chain ${log.chainId}.` };
    const id = notificationId(log.chainId, log.transactionHash, place);
    return [{ id, ...positionOf(log), transaction_hash: log.transactionHash, sender, resolved }];
  });
}

function resolve(
  identity: Hex,
  call: { channel: Account; recipient: Account; limits: Limits },
): Submission["resolved"] {
  try {
    const decoded = decodeIdentity(identity, { maxBytes: call.limits.identityBytes });
    if ("cid" in decoded) return { refusal: "This relayer does not read identities on IPFS." };
    return { notification: readNotification(decoded.document, call) };
  } catch (error) {
    // The bytes are a stranger's. Whatever they make the parser do, the follower must go on.
    return { refusal: error instanceof FormatError ? error.message : "The identity could not be read." };
  }
}
