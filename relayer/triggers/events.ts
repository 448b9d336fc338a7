import { type Selectable, sql } from "kysely";
import { type Hash, toEventSelector } from "viem";
import type { FollowedChain } from "../chain/followed.ts";
import { type ChainLog, Follower } from "../chain/follower.ts";
import type { CheckedEvent } from "../config/triggers.ts";
import type { Db } from "../db/database.ts";
import type { FencedDb } from "../db/fence.ts";
import { withHistoryLock } from "../db/history-lock.ts";
import { rows } from "../db/rows.ts";
import type { History } from "../history/history.ts";
import { type Loop, startLoop } from "../support/loop.ts";
import { inTail, positionOf, type Tail, tailAfter } from "../support/position.ts";
import { saveRun, undoEffects } from "./effects.ts";
import { afterFailure, logRefusals, type Runner, surroundingsOf } from "./runner.ts";
import { decodeFor, runEvent } from "./running.ts";
import type { TriggerEventRow } from "./tables.ts";

// A follower only stores a trigger's events. A loop runs the operator's function, so that it never holds a chain back.

/** With a trigger's name after it, the name of its follower. */
export const TRIGGER_FOLLOWER = "trigger ";

/** How long other processes leave an event alone. If two do run it, only one is saved. */
const CLAIM_MS = 5000;
const IDLE_MS = 5000;

export function startEventTrigger(runner: Runner, trigger: CheckedEvent, chain: FollowedChain): Loop {
  const { db, log } = runner;
  let follower: Follower | undefined;

  const loop = startLoop({ log, name: "run a trigger" }, async (stopping) => {
    if (!follower) {
      follower = followerOf(runner, trigger, { chain, startBlock: await startBlockOf(db, trigger, chain), loop });
      chain.triggerFollowers.add(follower);
      follower.start();
    }
    const next = await db
      .selectFrom("trigger_events")
      .selectAll()
      .where("trigger", "=", trigger.name)
      .orderBy("due_at")
      .orderBy("seq")
      .limit(1)
      .executeTakeFirst();
    if (!next || next.due_at > Date.now())
      return Math.min((next?.due_at ?? Number.POSITIVE_INFINITY) - Date.now(), IDLE_MS);
    await handle(runner, trigger, next, stopping);
    return 0;
  });
  return {
    wake: loop.wake,
    async stop() {
      await loop.stop();
      if (follower) chain.triggerFollowers.delete(follower);
      await follower?.stop();
    },
  };
}

/** Undoes a trigger's events in blocks that a reorg has orphaned, whether or not they have been run. */
export function rollBackTrigger(db: Db, { metrics }: History, name: string, tail: Tail): Promise<void> {
  return withHistoryLock({ db, metrics }, "write", async (trx) => {
    await trx.deleteFrom("trigger_events").where("trigger", "=", name).where(inTail(tail)).execute();
    await undoEffects(trx, name, tail);
  });
}

async function startBlockOf(
  db: FencedDb,
  { name, chainId, startBlock }: CheckedEvent,
  chain: FollowedChain,
): Promise<number> {
  const stored = await db
    .selectFrom("triggers")
    .select("start_block")
    .where((row) => row.and({ name, chain_id: chainId }))
    .executeTakeFirst();
  const block = startBlock ?? stored?.start_block ?? Number(await chain.connection.client.getBlockNumber()) + 1;
  const start = { chain_id: chainId, start_block: block };
  await db.write((trx) =>
    trx
      .insertInto("triggers")
      .values({ name, served_at: Date.now(), ...start })
      .onConflict((clash) => clash.column("name").doUpdateSet(start))
      .execute(),
  );
  return block;
}

function followerOf(
  { db, history, log }: Runner,
  trigger: CheckedEvent,
  { chain, startBlock, loop }: { chain: FollowedChain; startBlock: number; loop: Loop },
): Follower {
  const { name, chainId } = trigger;
  return new Follower({
    db,
    reader: chain.reader,
    name: TRIGGER_FOLLOWER + name,
    addresses: trigger.address,
    topics: [toEventSelector(trigger.event)],
    startBlock,
    log,
    async apply(trx, logs) {
      await sql`insert into trigger_events select * from ${rows("trigger_events", eventRows(name, logs))}`.execute(trx);
    },
    rollback: (trx, lastGoodBlock) => rollBackTrigger(trx, history, name, tailAfter(chainId, lastGoodBlock)),
    committed: () => loop.wake(),
  });
}

function eventRows(trigger: string, logs: ChainLog[]): Omit<Selectable<TriggerEventRow>, "error">[] {
  const seen = new Map<Hash, number>();
  return logs.map((log) => {
    const place = seen.get(log.transactionHash) ?? 0;
    seen.set(log.transactionHash, place + 1);
    return { trigger, ...positionOf(log), place, log, due_at: 0, failures: 0 };
  });
}

async function handle(
  runner: Runner,
  trigger: CheckedEvent,
  row: Selectable<TriggerEventRow>,
  stopping: AbortSignal,
): Promise<void> {
  const { db } = runner;
  const { log: chainLog, chain_id, seq } = row;
  const { transactionHash, blockHash } = chainLog;
  const log = runner.log.child({ transactionHash });
  // After a reorg another event can stand in the same place.
  const same = sql<boolean>`trigger = ${trigger.name} and chain_id = ${chain_id} and seq = ${seq} and log->>'blockHash' = ${blockHash}`;

  const claimed = await db.write((trx) =>
    trx
      .updateTable("trigger_events")
      .set({ due_at: Date.now() + CLAIM_MS })
      .where(same)
      .where("due_at", "=", row.due_at)
      .returning("seq")
      .execute(),
  );
  if (claimed.length === 0) return;
  try {
    const event = decodeFor(trigger, chainLog);
    if (!event) log.warn("A log has the event's signature but not its shape. Check which arguments are indexed");
    const orders = event ? await runEvent(trigger, event, surroundingsOf(runner, stopping)) : [];
    const cause = { ...positionOf(chainLog), name: [chain_id, transactionHash, row.place], transactionHash };
    await saveRun(runner, { trigger, cause, orders }, async (trx) => {
      const taken = await trx.deleteFrom("trigger_events").where(same).returning("seq").execute();
      return taken.length > 0;
    });
    logRefusals(log, orders);
  } catch (error) {
    const next = stopping.aborted ? { due_at: row.due_at } : afterFailure(log, error, row);
    await db.write((trx) => trx.updateTable("trigger_events").set(next).where(same).execute());
  }
}
