import { sql } from "kysely";
import type { Hash } from "viem";
import { toAccount } from "../../sdk/address.ts";
import type { ProtocolEvent } from "../chain/protocol-events.ts";
import type { Db } from "../db/database.ts";
import { rows } from "../db/rows.ts";
import { inTail, type Position, positionOf, type Tail } from "../support/position.ts";
import type { OutcomeRow, RefundRow, RequestRow, Task } from "./tables.ts";

export function keyOf(task: Task): string {
  if (task.kind === "request") return task.id;
  return task.kind === "credit" ? `${task.chainId}/${task.account}` : `${task.transactionHash}/${task.transferId}`;
}

/** Stores the requests, outcomes and refunds among some events, and opens a task for whatever each leaves to do. */
export async function storeBridgeEvents(trx: Db, events: ProtocolEvent[]): Promise<void> {
  const requests: RequestRow[] = [];
  const outcomes: OutcomeRow[] = [];
  const refunds: RefundRow[] = [];
  const tasks: Task[] = [];

  for (const { log, eventName, args } of events) {
    const logged = (): Position & { transaction_hash: Hash } => ({
      ...positionOf(log),
      transaction_hash: log.transactionHash,
    });
    if (eventName === "RequestSent") {
      const { requestId: id, kind } = args;
      requests.push({ ...logged(), id, kind, account: toAccount(args.requester), amount: String(args.amount) });
      tasks.push({ kind: "request", chainId: log.chainId, id });
    } else if (eventName === "RequestExecuted") {
      const [account, chainId] = [toAccount(args.requester), Number(args.chainId)];
      const ending = { failure: args.success ? null : args.reason, amount: String(args.credited) };
      outcomes.push({ ...logged(), ...ending, request_id: args.requestId, account, spoke_chain_id: chainId });
      if (args.credited > 0n) tasks.push({ kind: "credit", chainId, account });
    } else if (eventName === "CreditAdded") {
      tasks.push({ kind: "credit", chainId: Number(args.chainId), account: toAccount(args.account) });
    } else if (eventName === "CreditTaken") {
      // It has no task, which is how a refund that has arrived looks.
      const taken = {
        account: toAccount(args.account),
        amount: String(args.amount),
        spoke_chain_id: Number(args.chainId),
      };
      refunds.push({ ...logged(), ...taken, task_key: `${log.transactionHash}/taken` });
    } else if (eventName === "CreditSent") {
      const [chainId, amount, transferId] = [Number(args.chainId), String(args.amount), String(args.transferId)];
      const task: Task = { kind: "refund", chainId, transactionHash: log.transactionHash, transferId, amount };
      refunds.push({
        ...logged(),
        task_key: keyOf(task),
        account: toAccount(args.account),
        amount,
        spoke_chain_id: chainId,
      });
      tasks.push(task);
    }
  }
  if (requests.length + outcomes.length + refunds.length + tasks.length === 0) return;

  await sql`
    with requests as (insert into bridge_requests select * from ${rows("bridge_requests", requests)}),
      outcomes as (insert into bridge_outcomes select * from ${rows("bridge_outcomes", outcomes)})
    insert into bridge_refunds select * from ${rows("bridge_refunds", refunds)}`.execute(trx);
  await openTasks(trx, tasks);
}

/** Forgets what orphaned blocks logged, and opens again the tasks that those blocks had finished. */
export async function removeBridgeEvents(trx: Db, tail: Tail): Promise<void> {
  await trx.deleteFrom("bridge_requests").where(inTail(tail)).execute();
  const outcomes = await trx.deleteFrom("bridge_outcomes").where(inTail(tail)).returningAll().execute();
  const refunds = await trx.deleteFrom("bridge_refunds").where(inTail(tail)).returningAll().execute();

  await sql`delete from bridge_tasks where key = any(${refunds.map(({ task_key }) => task_key)}::text[])`.execute(trx);
  await openTasks(trx, [
    ...outcomes.map((row): Task => ({ kind: "request", chainId: row.spoke_chain_id, id: row.request_id })),
    ...refunds.map((row): Task => ({ kind: "credit", chainId: row.spoke_chain_id, account: row.account })),
  ]);
  // Tokens may have been redeemed in those blocks too, which no log of ours would show.
  await sql`update bridge_tasks set due_at = ${Date.now()} where due_at is not null`.execute(trx);
}

async function openTasks(trx: Db, tasks: Task[]): Promise<void> {
  const byKey = new Map(tasks.map((task) => [keyOf(task), task]));
  const opened = [...byKey].map(([key, task]) => ({
    key,
    task,
    version: 0,
    changed_at: Date.now(),
    due_at: Date.now(),
  }));
  await sql`
    insert into bridge_tasks select * from ${rows("bridge_tasks", opened)}
    on conflict (key) do update
      set version = bridge_tasks.version + 1, changed_at = excluded.changed_at, due_at = excluded.due_at`.execute(trx);
}
