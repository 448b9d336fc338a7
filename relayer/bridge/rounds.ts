import { sql } from "kysely";
import pLimit from "p-limit";
import { type Loop, startLoop } from "../support/loop.ts";
import { advance, type Courier } from "./courier.ts";

const TASKS_PER_ROUND = 50;
const TASKS_AT_ONCE = 4;
const IDLE_MS = 30_000;

/** Advances every task that is due, again and again. Wake it when a log has been stored or a transaction has ended. */
export function startRounds(courier: Courier): Loop {
  const { db, log } = courier;
  return startLoop({ log, name: "carry cross-chain requests" }, async (signal) => {
    const due = await db
      .selectFrom("bridge_tasks")
      .selectAll()
      .where("due_at", "is not", null)
      .where(sql<boolean>`(due_at <= ${Date.now()} or transaction_id is not null)`)
      .orderBy("due_at")
      .limit(TASKS_PER_ROUND)
      .execute();
    await pLimit(TASKS_AT_ONCE).map(due, (row) => (signal.aborted ? undefined : advance(courier, row)));

    const { next } = await db
      .selectFrom("bridge_tasks")
      .select(sql<number | null>`min(due_at)`.as("next"))
      .executeTakeFirstOrThrow();
    return Math.min((next ?? Number.POSITIVE_INFINITY) - Date.now(), IDLE_MS);
  });
}
