import { sql } from "kysely";
import type { Hash } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { CheckedTrigger } from "../config/triggers.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { withHistoryLock } from "../db/history-lock.ts";
import { rows } from "../db/rows.ts";
import { announceWithdrawals } from "../history/history.ts";
import { type Check, isFinal, loadCheck } from "../intake/checks.ts";
import { replaceBookings } from "../intake/schedule.ts";
import { type OffChainNotification, submit } from "../intake/sending.ts";
import type { Draft } from "../notifications/draft.ts";
import { notificationId } from "../notifications/resolve.ts";
import { withdrawNotifications } from "../notifications/store.ts";
import { inTail, OFF_CHAIN, type Position, type Tail } from "../support/position.ts";
import type { Runner } from "./runner.ts";
import type { Order } from "./running.ts";

/** What set a run off. The same cause always has the same `name`, which its notifications' ids come from. */
interface Cause extends Position {
  name: (string | number)[];
  transactionHash?: Hash;
}

interface Run {
  trigger: CheckedTrigger;
  cause: Cause;
  orders: Order[];
}

/**
 * Marks a run as done and carries out its orders, in one transaction. `markDone` says whether the run was still this
 * process's to finish. Throws, and saves nothing, if the trigger may not send for its channel.
 */
export function saveRun(runner: Runner, run: Run, markDone: (trx: Db) => Promise<boolean>): Promise<void> {
  return runner.db.write(async (db) => {
    if (run.orders.length === 0) return void (await markDone(db));
    await withHistoryLock({ db, metrics: runner.history.metrics }, "write", async (trx) => {
      if (await markDone(trx)) await carryOut(trx, runner, run);
    });
  });
}

async function carryOut(
  trx: HistoryWriter,
  { history, operator }: Runner,
  { trigger, cause, orders }: Run,
): Promise<void> {
  const { channel } = trigger;
  const author = { account: operator, wallet_chain_id: null };
  const check = await loadCheck(trx, author, channel);

  const { at, chain_id, seq, transactionHash } = cause;
  const source = { at, log: transactionHash && { chainId: chain_id, seq, transactionHash } };
  const idOf = (index: number): string => notificationId("trigger", trigger.name, ...cause.name, index);
  const notifications = orders.flatMap((order, index): OffChainNotification[] => {
    if ("cancel" in order) return [];
    const content = "draft" in order ? checked(order.draft, check, cause) : { refusal: order.refusal };
    return [{ id: idOf(index), channel, origin: "trigger", author, source, ...content }];
  });
  await submit(trx, history, notifications);

  const effects = orders.flatMap((order, index) => {
    if (order.key === undefined && !transactionHash) return [];
    const notification_id = "cancel" in order ? null : idOf(index);
    return [{ trigger: trigger.name, chain_id, seq, at, channel, key: order.key, notification_id }];
  });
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
  if (fault?.of === "author" || (fault?.of === "channel" && cause.chain_id === OFF_CHAIN)) throw fault.error;
  return fault && isFinal(fault) ? { refusal: fault.error.message } : draft;
}

/** Undoes what a trigger did for events that a reorg has orphaned. */
export async function undoEffects(trx: HistoryWriter, trigger: string, tail: Tail): Promise<void> {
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
async function settleKeys(trx: HistoryWriter, touched: { channel: Account; key?: string | null }[]): Promise<void> {
  const keys = touched.flatMap(({ channel, key }) => (typeof key === "string" ? [{ channel, key }] : []));
  if (keys.length === 0) return;
  const { rows: bookings } = await sql<{ id: string; replacedAt: number | null }>`
    select id, "replacedAt" from (
      select notification_id as id, lead(at) over (partition by channel, key order by at, seq, serial) as "replacedAt"
      from trigger_effects where (channel, key) in (select channel, key from ${rows("trigger_effects", keys)})
    ) effects where id is not null`.execute(trx);
  await announceWithdrawals(trx, await replaceBookings(trx, bookings));
}
