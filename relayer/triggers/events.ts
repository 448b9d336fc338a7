import { setImmediate } from "node:timers/promises";
import { type RawBuilder, type Selectable, sql } from "kysely";
import pLimit from "p-limit";
import type { Logger } from "pino";
import { type Hash, toEventSelector } from "viem";
import { describeError } from "../chain/errors.ts";
import type { FollowedChain } from "../chain/followed.ts";
import { type ChainLog, Follower } from "../chain/follower.ts";
import type { CheckedEvent } from "../config/triggers.ts";
import type { Db } from "../db/database.ts";
import type { FencedDb } from "../db/fence.ts";
import { inLockQueue, NOTIFICATIONS_PER_TURN, withHistoryLock } from "../db/history-lock.ts";
import { json, rows } from "../db/rows.ts";
import type { History } from "../history/history.ts";
import { batched } from "../support/batched.ts";
import { type Loop, startLoop } from "../support/loop.ts";
import { inTail, positionOf, type Tail, tailAfter } from "../support/position.ts";
import { type Run, saveRuns, undoEffects } from "./effects.ts";
import { afterFailure, logRefusals, type Runner, surroundingsOf } from "./runner.ts";
import { decodeFor, runEvent } from "./running.ts";
import type { TriggerEventRow } from "./tables.ts";

// A follower only stores a trigger's events. A loop runs the operator's function, so that it never holds a chain back.

/** With a trigger's name after it, the name of its follower. */
export const TRIGGER_FOLLOWER = "trigger ";

const EVENTS_PER_ROUND = 500;
/** A run often waits for a node. */
const RUNS_AT_ONCE = 16;
const IDLE_MS = 5000;

export function startEventTrigger(runner: Runner, trigger: CheckedEvent, chain: FollowedChain): Loop {
  const { db, log } = runner;
  let follower: Follower | undefined;
  let shown: Pick<Follower, "status"> | undefined;

  /** A new trigger asks for the head before it has a follower, which could say that the node is down. */
  function failToStart(cause: unknown): never {
    const error = describeError(cause);
    shown = { status: () => ({ state: "failing", block: null, head: null, timestamp: null, error }) };
    chain.triggerFollowers.set(trigger.name, shown);
    throw cause;
  }

  const loop = startLoop({ log, name: "run a trigger" }, async (stopping) => {
    if (!follower) {
      const startBlock = await startBlockOf(db, trigger, chain).catch(failToStart);
      follower = followerOf(runner, trigger, { chain, startBlock, loop });
      shown = follower;
      chain.triggerFollowers.set(trigger.name, follower);
      follower.start();
    }
    const waiting = await db
      .selectFrom("trigger_events")
      .selectAll()
      .where("trigger", "=", trigger.name)
      .orderBy("due_at")
      .orderBy("seq")
      .limit(EVENTS_PER_ROUND)
      .execute();
    const due = waiting.filter(({ due_at }) => due_at <= Date.now());
    if (due.length === 0) return Math.min((waiting[0]?.due_at ?? Number.POSITIVE_INFINITY) - Date.now(), IDLE_MS);
    await handleEvents(runner, trigger, due, stopping);
    return 0;
  });
  return {
    wake: loop.wake,
    async stop() {
      await loop.stop();
      if (chain.triggerFollowers.get(trigger.name) === shown) chain.triggerFollowers.delete(trigger.name);
      await follower?.stop();
    },
  };
}

/** Undoes a trigger's events in blocks that a reorg has orphaned, whether or not they have been run. */
export function rollBackTrigger(db: Db, { metrics }: History, name: string, tail: Tail): Promise<void> {
  return withHistoryLock({ db, metrics }, async (trx) => {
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

/** Runs begin in the order of their events. Those that end together are saved together. */
async function handleEvents(
  runner: Runner,
  trigger: CheckedEvent,
  events: Selectable<TriggerEventRow>[],
  stopping: AbortSignal,
): Promise<void> {
  type EventRun = Run & { row: Selectable<TriggerEventRow> };
  const [around, limit] = [surroundingsOf(runner, stopping), pLimit(RUNS_AT_ONCE)];
  const save = batched<EventRun, undefined>(
    async (runs) => {
      await saveRuns(runner, trigger, runs, async (trx) => {
        const same = areSame(
          trigger,
          runs.map(({ row }) => row),
        );
        const taken = new Set(
          (await trx.deleteFrom("trigger_events").where(same).returning("seq").execute()).map(({ seq }) => seq),
        );
        return runs.filter(({ row }) => taken.has(row.seq));
      });
      return runs.map(() => undefined);
    },
    { most: NOTIFICATIONS_PER_TURN, weightOf: ({ orders }) => Math.max(orders.length, 1) },
  );

  async function handle(row: Selectable<TriggerEventRow>): Promise<void> {
    const { log: chainLog, chain_id } = row;
    const { transactionHash } = chainLog;
    const log = (): Logger => runner.log.child({ transactionHash });
    try {
      const orders = await limit(async () => {
        // A function that waits for nothing would otherwise run a whole round before any request is served.
        await setImmediate();
        const event = decodeFor(trigger, chainLog);
        if (!event) log().warn("A log has the event's signature but not its shape. Check which arguments are indexed");
        return event && !stopping.aborted ? runEvent(trigger, event, around) : [];
      });
      stopping.throwIfAborted();
      const cause = { ...positionOf(chainLog), name: [chain_id, transactionHash, row.place], transactionHash };
      await save({ row, cause, orders });
      if (orders.some((order) => "refusal" in order)) logRefusals(log(), orders);
    } catch (error) {
      if (stopping.aborted) return;
      const next = afterFailure(runner, log(), error, row);
      await inLockQueue(runner.history, () =>
        runner.db.write((trx) =>
          trx
            .updateTable("trigger_events")
            .set(next)
            .where(areSame(trigger, [row]))
            .execute(),
        ),
      );
    }
  }

  const failure = (await Promise.allSettled(events.map(handle))).find(({ status }) => status === "rejected");
  if (failure?.status === "rejected") throw failure.reason;
}

/** After a reorg another event can stand in the same place. */
function areSame({ name }: CheckedEvent, events: Selectable<TriggerEventRow>[]): RawBuilder<boolean> {
  const hashes = Object.fromEntries(events.map(({ chain_id, seq, log }) => [`${chain_id} ${seq}`, log.blockHash]));
  return sql`trigger = ${name} and chain_id = any(${[...new Set(events.map(({ chain_id }) => chain_id))]}::bigint[])
    and seq = any(${events.map(({ seq }) => seq)}::bigint[])
    and log->>'blockHash' = ${json(hashes)}->>(chain_id || ' ' || seq)`;
}
