import type { PushServiceName } from "../transports/webpush/endpoint.ts";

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

declare module "../db/database.ts" {
  interface Tables {
    audience_counts: AudienceCountRow;
    /** The database trigger `count_failures` keeps this in step with `failed_pushes`. */
    failure_counts: { notification_id: string; service: PushServiceName; reason: string; count: number };
  }
}
