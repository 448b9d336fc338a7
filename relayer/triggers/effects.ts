import { type Insertable, sql } from "kysely";
import type { Hash } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { CheckedTrigger } from "../config/triggers.ts";
import type { Db, Tables } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { inLockQueue, NOTIFICATIONS_PER_TURN, withHistoryLock } from "../db/history-lock.ts";
import { rows } from "../db/rows.ts";
import { announceWithdrawals, type History } from "../history/history.ts";
import { type Check, isFinal, loadCheck } from "../intake/checks.ts";
import { replaceBookings } from "../intake/schedule.ts";
import { type OffChainNotification, submit, weightOf } from "../intake/sending.ts";
import type { Draft } from "../notifications/draft.ts";
import { notificationId } from "../notifications/resolve.ts";
import { withdrawNotifications } from "../notifications/store.ts";
import type { Author } from "../notifications/tables.ts";
import { chunksOf, mapPatiently } from "../support/batched.ts";
import { inTail, OFF_CHAIN, type Position, type Tail } from "../support/position.ts";
import type { Runner } from "./runner.ts";
import type { Order } from "./running.ts";

/** What set a run off. The same cause always has the same `name`, which its notifications' ids come from. */
interface Cause extends Position {
  name: (string | number)[];
  transactionHash?: Hash;
}

export interface Run {
  cause: Cause;
  orders: Order[];
}

/** One order, checked and ready to be carried out. Those in `trigger_backlog` are stored as this. */
interface Step {
  notification?: OffChainNotification;
  effect?: Omit<Insertable<Tables["trigger_effects"]>, "serial">;
}

/**
 * Marks runs as done and carries out their orders. `markDone` gives those that were still this process's to finish.
 * Throws, and saves nothing, if the trigger may not send for its channel.
 *
 * More orders than one turn at the history lock should take are stored with the mark, and carried out a turn at a time.
 */
export async function saveRuns<Done extends Run>(
  runner: Runner,
  trigger: CheckedTrigger,
  runs: Done[],
  markDone: (trx: Db) => Promise<Done[]>,
): Promise<void> {
  const { db, history, operator } = runner;
  const { metrics } = history;
  if (runs.every(({ orders }) => orders.length === 0)) return void (await db.write(markDone));

  const author = { account: operator, wallet_chain_id: null };
  const check = await loadCheck(runner.unfenced, trigger.channel, author);
  // A cancellation needs the right to send too.
  const outsider = check({ notification: { type: "broadcast", recipients: [], content: { title: "", body: "" } } });
  if (outsider?.of === "author") throw outsider.error;
  const steps = new Map<Done, Step[]>();
  for (const run of runs) steps.set(run, await stepsOf(trigger, author, check, run));
  const turnsOf = (done: Done[]): Step[][] =>
    chunksOf(
      done.flatMap((run) => steps.get(run) ?? []),
      NOTIFICATIONS_PER_TURN,
      weigh,
    );

  if (turnsOf(runs).length === 1) {
    return inLockQueue(history, () =>
      db.write((db) =>
        withHistoryLock({ db, metrics }, async (trx) => carryOut(trx, history, turnsOf(await markDone(trx)).flat()), {
          sendingFor: [trigger.channel],
        }),
      ),
    );
  }
  await db.write(async (trx) => {
    for (const { cause, turns } of (await markDone(trx)).map((run) => ({ cause: run.cause, turns: turnsOf([run]) }))) {
      const place = { trigger: trigger.name, channel: trigger.channel, chain_id: cause.chain_id, seq: cause.seq };
      for (const turn of turns)
        await trx
          .insertInto("trigger_backlog")
          .values({ ...place, steps: JSON.stringify(turn) })
          .execute();
    }
  });
  // The runs are saved. If this fails, the loop that carries out what is left over takes it up.
  await carryOutBacklog(runner.unfenced, history, trigger.name).catch((err) =>
    runner.log.warn({ err }, "Could not send all yet"),
  );
}

/** Carries out the stored orders of one trigger, or of all, oldest first. Any number of processes may do this at once. */
export async function carryOutBacklog(db: Db, history: History, trigger?: string): Promise<void> {
  for (;;) {
    const { rows: found } = await sql<{ serial: number; channel: Account }>`
      select serial, channel from trigger_backlog where ${trigger ? sql`trigger = ${trigger}` : sql`true`}
      order by serial limit 1`.execute(db);
    const [next] = found;
    if (!next) return;
    const work = async (trx: HistoryWriter): Promise<void> => {
      const taken = await trx
        .deleteFrom("trigger_backlog")
        .where("serial", "=", next.serial)
        .returning("steps")
        .execute();
      for (const { steps } of taken) await carryOut(trx, history, JSON.parse(steps));
    };
    await withHistoryLock({ db, metrics: history.metrics }, work, { sendingFor: [next.channel] });
  }
}

function stepsOf(
  { name, channel }: CheckedTrigger,
  author: Author,
  check: Check,
  { cause, orders }: Run,
): Promise<Step[]> {
  const { at, chain_id, seq, transactionHash } = cause;
  const source = { at, log: transactionHash && { chainId: chain_id, seq, transactionHash } };
  return mapPatiently(orders, (order, index): Step => {
    const id = notificationId("trigger", name, ...cause.name, index);
    const { key } = order;
    const notification_id = "cancel" in order ? null : id;
    // Kept only where a reorg or a later run can undo it.
    const undoable = key !== undefined || transactionHash !== undefined;
    const effect = undoable ? { trigger: name, chain_id, seq, at, channel, key, notification_id } : undefined;
    if ("cancel" in order) return { effect };
    const content = "draft" in order ? checked(order.draft, check, cause) : { refusal: order.refusal };
    return { effect, notification: { id, channel, origin: "trigger", author, source, ...content } };
  });
}

function weigh({ notification: entry }: Step): number {
  return weightOf(entry && "notification" in entry ? entry.notification.recipients.length : 0);
}

async function carryOut(trx: HistoryWriter, history: History, steps: Step[]): Promise<void> {
  await submit(
    trx,
    history,
    steps.flatMap(({ notification }) => notification ?? []),
  );
  const effects = steps.flatMap(({ effect }) => effect ?? []);
  if (effects.length === 0) return;
  await sql`
    insert into trigger_effects (trigger, chain_id, seq, at, channel, key, notification_id)
    select trigger, chain_id, seq, at, channel, key, notification_id from ${rows("trigger_effects", effects)}`.execute(
    trx,
  );
  await settleKeys(trx, effects);
}

/** Throws where a later try may succeed, so that an alarm is not saved as raised when nobody was told of it. */
function checked(draft: Draft, check: Check, cause: Cause): Draft | { refusal: string } {
  const fault = check(draft, cause.at);
  // An event is judged by what the channel was at its block, which no later try changes.
  if (fault?.of === "channel" && cause.chain_id === OFF_CHAIN) throw fault.error;
  return fault && isFinal(fault) ? { refusal: fault.error.message } : draft;
}

/** Undoes what a trigger did for events that a reorg has orphaned. */
export async function undoEffects(trx: HistoryWriter, trigger: string, tail: Tail): Promise<void> {
  await trx.deleteFrom("trigger_backlog").where("trigger", "=", trigger).where(inTail(tail)).execute();
  const undone = await trx
    .deleteFrom("trigger_effects")
    .where("trigger", "=", trigger)
    .where(inTail(tail))
    .returningAll()
    .execute();
  const ids = undone.flatMap(({ notification_id }) => notification_id ?? []);
  await announceWithdrawals(trx, await withdrawNotifications(trx, { ids }));
  await settleKeys(trx, undone);
}

/** Of all that was done under a key, the latest stands, in whichever order the runs ended. */
async function settleKeys(
  trx: HistoryWriter,
  touched: { channel: Account; key?: string | null; at: number }[],
): Promise<void> {
  const keys = touched.flatMap(({ channel, key, at }) => (typeof key === "string" ? [{ channel, key, at }] : []));
  if (keys.length === 0) return;
  // Of a key's earlier history, only the last booking can have got another successor.
  const { rows: bookings } = await sql<{ id: string; replacedAt: number | null }>`
    select id, "replacedAt" from (
      select e.notification_id as id,
        lead(e.at) over (partition by e.channel, e.key order by e.at, e.seq, e.serial) as "replacedAt"
      from (select channel, key, min(at) as since from ${rows("trigger_effects", keys)} group by 1, 2) k, lateral (
        select * from trigger_effects where channel = k.channel and key = k.key and at >= k.since
        union all (
          select * from trigger_effects where channel = k.channel and key = k.key and at < k.since
          order by at desc, seq desc, serial desc limit 1
        )
      ) e
    ) effects where id is not null`.execute(trx);
  await announceWithdrawals(trx, await replaceBookings(trx, bookings));
}
