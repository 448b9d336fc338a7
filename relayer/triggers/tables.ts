import type { Generated } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { ChainLog } from "../chain/follower.ts";

/** When a run is next to be tried, in milliseconds, and how its last tries went. */
interface Tries {
  due_at: Generated<number>;
  failures: Generated<number>;
  error: string | null;
}

export interface TriggerRow extends Tries {
  name: string;
  /** Grows with every claim, so that a run which lost its claim cannot save. */
  version: Generated<number>;
  /** A poll's or schedule's `Memory`, as JSON text: jsonb would refuse U+0000 in a cursor. */
  memory: Generated<string>;
  /** The start of a schedule, or the last of its times that was served. In milliseconds. */
  served_at: number;
  /** Where an event trigger began. */
  chain_id: number | null;
  start_block: number | null;
}

/** An event that its trigger has yet to handle. */
export interface TriggerEventRow extends Tries {
  trigger: string;
  chain_id: number;
  seq: number;
  /** Among the trigger's events in the same transaction. */
  place: number;
  log: ChainLog;
}

/** What a run sent, booked or cancelled, kept so that a reorg or a later run can undo it. */
interface TriggerEffectRow {
  serial: Generated<number>;
  trigger: string;
  /** Of the event. Off chain for a poll or a schedule. */
  chain_id: number;
  seq: number;
  at: number;
  channel: Account;
  key: string | null;
  /** Null for a cancellation. */
  notification_id: string | null;
}

declare module "../db/database.ts" {
  interface Tables {
    triggers: TriggerRow;
    trigger_events: TriggerEventRow;
    trigger_effects: TriggerEffectRow;
    /** Orders of runs that are saved as done, each row a turn's worth, as JSON text. */
    trigger_backlog: {
      serial: Generated<number>;
      trigger: string;
      channel: Account;
      chain_id: number;
      seq: number;
      steps: string;
    };
  }
}
