import type { Account } from "../../sdk/address.ts";

/** What is known of an audience that is too large to count for each report. */
export interface AudienceCountRow {
  notification_id: string;
  /** The accounts that it names or, for a broadcast, its channel's subscription events. The smallest is counted first. */
  size: number;
  /** These three are null until it has been counted once. `devices` includes those that were found to be gone. */
  inboxes: number | null;
  devices: number | null;
  counted_at: number | null;
  /** Set while a count is wanted. A process that takes it on moves this into the future. */
  due_at: number | null;
}

/** What a channel sent from the second `since` until before the second `until`, both in one UTC day. */
export interface SubtotalRow {
  channel: Account;
  since: number;
  until: number;
  notifications: number;
  accepted: number;
  gone: number;
  failed: number;
  /** The notifications that still had pushes to try. The four figures leave them out. */
  open: string[];
  /** The last arrival that it has seen. */
  arrival: number;
  /** When to add it up again, if any were open. */
  redo_at: number | null;
}

/** A channel's subscribers at the latest count of a UTC day, and how many of them had a verified destination. */
interface ReachRow extends Pick<AudienceCountRow, "counted_at" | "due_at"> {
  channel: Account;
  day: number;
  subscribers: number | null;
  reachable: number | null;
}

declare module "../db/database.ts" {
  interface Tables {
    audience_counts: AudienceCountRow;
    reach_counts: ReachRow;
    subtotals: SubtotalRow;
    /** The days that may have room for another subtotal. */
    changed_days: { channel: Account; day: number };
    /** At most one row: every subtotal that an arrival up to this one outdates has been deleted. */
    subtotal_cursor: { arrival: number };
    /** The database trigger `count_failures` keeps this in step with `failed_pushes`. */
    failure_counts: { notification_id: string; service: string; reason: string; count: number };
  }
}
