import type { Generated } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { PushServiceName } from "../transports/webpush/endpoint.ts";

/** How far a notification's pushes have come. */
export interface DeliveryRow {
  notification_id: string;
  /** Tasks, of which a job may have many. */
  open_jobs: Generated<number>;
  accepted: Generated<number>;
  gone: Generated<number>;
  retrying: Generated<number>;
  /** How often its channel has had the failed pushes sent again. */
  resends: Generated<number>;
  /** The size of its audience, once somebody has asked and nothing is left to push. */
  inboxes: number | null;
}

export interface FailedPushRow {
  notification_id: string;
  device_id: string;
  reason: string;
  service: PushServiceName;
  failed_at: number;
}

/** The accounts that one job has taken of a notification's audience. All is null if it found none. */
interface ServedRow {
  notification_id: string;
  job: string;
  first: Account | null;
  last: Account | null;
  accounts: Account[] | null;
  /** The end of its TTL. */
  until: number;
}

declare module "../db/database.ts" {
  interface Tables {
    deliveries: DeliveryRow;
    failed_pushes: FailedPushRow;
    served: ServedRow;
  }
}
