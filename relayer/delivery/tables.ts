import type { Generated } from "kysely";
import type { PushServiceName } from "../transports/webpush/endpoint.ts";
import type { PushTask } from "./queue.ts";

/** How far a notification's pushes have come. A device that was served is only counted. */
export interface DeliveryRow {
  notification_id: string;
  /** Some of its audience has been read, so a subscription that arrives from now on may have been missed. */
  started: Generated<boolean>;
  open_jobs: Generated<number>;
  /** Tasks set aside while the notification is withdrawn or refused. They resume if it comes back. */
  parked: Generated<PushTask[]>;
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

declare module "../db/database.ts" {
  interface Tables {
    deliveries: DeliveryRow;
    failed_pushes: FailedPushRow;
  }
}
