import type { Hash } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { NotificationOutcome } from "../../sdk/api-types.ts";
import type { NotificationContent, NotificationType } from "../../sdk/notification.ts";
import type { Position } from "../registry/position.ts";

/** A notification, stored once however many accounts it is for. One that could not be read has no type or content. */
export interface NotificationRow extends Position {
  id: string;
  transaction_hash: Hash | null;
  /** The address that it was sent as. */
  sender: Account;
  /** The channel that this address stands for on that chain. */
  channel: Account;
  status: NotificationOutcome["status"];
  reason: string | null;
  type: NotificationType | null;
  content: NotificationContent | null;
  push_until: number | null;
  expires_at: number | null;
}

/** One account named by a targeted or subset notification. It repeats the position, which inboxes are indexed by. */
export interface RecipientRow extends Position {
  notification_id: string;
  account: Account;
  channel: Account;
}

declare module "../db/database.ts" {
  interface Tables {
    notifications: NotificationRow;
    recipients: RecipientRow;
  }
}
