import type { Generated } from "kysely";
import type { Hash, Hex } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { Position } from "../support/position.ts";
import type { Stage } from "./steps.ts";

// Token amounts are decimal text, in the token's smallest unit.

interface Logged extends Position {
  transaction_hash: Hash;
  account: Account;
  amount: string;
}

/** A spoke's `RequestSent`. */
export interface RequestRow extends Logged {
  id: Hash;
  kind: number;
}

/** Core's `RequestExecuted`. `amount` is what it credited. */
export interface OutcomeRow extends Logged {
  request_id: Hash;
  spoke_chain_id: number;
  /** The revert data, or null after a success. */
  failure: Hex | null;
}

/** Core's `CreditSent`. */
export interface RefundRow extends Logged {
  task_key: string;
  spoke_chain_id: number;
}

/** Something to see through, between the hub and the spoke `chainId`. */
export type Task = { chainId: number } & (
  | { kind: "request"; id: Hash }
  | { kind: "credit"; account: Account }
  | { kind: "refund"; transactionHash: Hash; transferId: string; amount: string }
);

/** What the last look at a task found. It is never trusted for the next step, which the chains decide. */
export interface TaskRow {
  key: string;
  task: Task;
  /** Grows whenever a log renews the task, so that a look which began before cannot close it. */
  version: Generated<number>;
  stage: Stage | null;
  waiting_for: string | null;
  /** In the outbox. */
  transaction_id: string | null;
  /** In milliseconds, as is `due_at`. */
  changed_at: number;
  /** Null once there is nothing more to look at. */
  due_at: number | null;
}

declare module "../db/database.ts" {
  interface Tables {
    bridge_requests: RequestRow;
    bridge_outcomes: OutcomeRow;
    bridge_refunds: RefundRow;
    bridge_tasks: TaskRow;
  }
}
