import { type RawBuilder, type Selectable, sql } from "kysely";
import type { Logger } from "pino";
import { formatEther } from "viem";
import { describeError } from "../chain/errors.ts";
import type { BridgeSettings } from "../config/bridge.ts";
import type { Db } from "../db/database.ts";
import type { DbReader, FencedDb } from "../db/fence.ts";
import { highestGasPrice } from "../outbox/estimates.ts";
import {
  abandonTransaction,
  budgetStart,
  enqueueTransaction,
  findTransactions,
  lockBudget,
  spentSince,
} from "../outbox/outbox.ts";
import { type Call, creditStep, gasOrWait, type Route, refundStep, requestStep, type Step } from "./steps.ts";
import type { Task, TaskRow } from "./tables.ts";
import { worthOf } from "./worth.ts";

export interface Courier {
  db: FencedDb;
  settings: BridgeSettings;
  /** By the spoke's chain id. */
  routes: Map<number, Route>;
  log: Logger;
  /** Called after a transaction was added to a chain's outbox. */
  onEnqueued(chainId: number): void;
}

type Open = Selectable<TaskRow>;
type Found = Pick<Open, "stage" | "waiting_for"> & { transaction_id?: string | null };

const PURPOSE = "bridge";
const LONGEST_PAUSE_MS = 600_000;
/** How long a finished step is still looked at, in case a reorg undoes it or a lagging node misled us. */
const WATCH_MS = 3_600_000;
const UNSIGNED_MS = 300_000;
const BY_HAND = "Anybody can finish it with `belfry deliver`.";

/** Looks at one task, takes its next step if that is possible and affordable, and says when to look again. */
export async function advance(courier: Courier, row: Open): Promise<void> {
  const { db, log } = courier;
  const note = (found: Found): Promise<void> => db.write((trx) => record(courier, trx, row, found));
  if (row.transaction_id) {
    const sent = (await findTransactions(db, [row.transaction_id])).get(row.transaction_id);
    // Fees may have risen past what it was allowed, or somebody else may have taken the step.
    const stale = sent?.status === "queued" && Date.now() - row.changed_at > UNSIGNED_MS;
    const abandoned =
      stale &&
      (await db.write((trx) => abandonTransaction(trx, sent.id, "It waited too long, and was planned again.")));
    if (!abandoned && (sent?.status === "queued" || sent?.status === "sent")) return note(row);
  }

  try {
    const route = courier.routes.get(row.task.chainId);
    if (!route) throw new Error(`Chain ${row.task.chainId} is not in this relayer's config.`);
    const step = await plan(db, route, row.task);
    if (!step)
      await db.write((trx) => trx.updateTable("bridge_tasks").set({ due_at: null }).where(unchanged(row)).execute());
    else if (step.call) await carry(courier, route, row, { ...step, call: step.call });
    else await note({ stage: step.stage ?? row.stage, waiting_for: step.waitingFor ?? null });
  } catch (error) {
    log.warn({ task: row.key, error: describeError(error) }, "Could not advance a cross-chain request; trying again");
    // The cause can name an RPC provider, and this text is public.
    await note({ stage: row.stage, waiting_for: "An answer from a chain or from the guardians." });
  }
}

/** Nothing if the logs show that the task is over. A reorg of those logs opens it again. */
async function plan(
  db: DbReader,
  route: Route,
  task: Task,
): Promise<(Step & { worth(): Promise<bigint> }) | undefined> {
  if (task.kind === "credit") {
    const { amount, ...step } = await creditStep(route, task.account);
    return { ...step, worth: async () => amount };
  }
  if (task.kind === "refund") {
    const step = await refundStep(route, { ...task, transferId: BigInt(task.transferId) });
    return { ...step, worth: async () => BigInt(task.amount) };
  }
  const request = await db
    .selectFrom("bridge_requests")
    .selectAll()
    .where("id", "=", task.id)
    .where(sql<boolean>`not exists (select from bridge_outcomes where request_id = ${task.id})`)
    .executeTakeFirst();
  if (!request) return undefined;
  const step = await requestStep(route, { id: request.id, transactionHash: request.transaction_hash });
  return { ...step, worth: () => worthOf(db, route.hub, request) };
}

async function carry(
  courier: Courier,
  route: Route,
  row: Open,
  { stage, call, worth }: Step & { call: Call; worth(): Promise<bigint> },
): Promise<void> {
  const { db, settings } = courier;
  const waiting = (waiting_for: string): Found => ({ stage: stage ?? null, waiting_for });
  const wait = (what: string): Promise<void> => db.write((trx) => record(courier, trx, row, waiting(what)));

  const from = settings.privateKey?.address;
  if (!from) return wait(`A deliverer: this relayer only watches. ${BY_HAND}`);
  if ((await worth()) < settings.minAmount) {
    return wait(`A deliverer: this relayer carries ${formatEther(settings.minAmount)} PUSH or more. ${BY_HAND}`);
  }
  const { chainId, to, data, value = 0n } = call;
  const { client } = chainId === route.hub.chainId ? route.hub : route.spoke;
  const rehearsal = await gasOrWait(client, from, call);
  if ("waitingFor" in rehearsal) return wait(rehearsal.waitingFor);
  const maxCost = rehearsal.gas * (await highestGasPrice(client)) + value;

  await db.write(async (trx) => {
    await lockBudget(trx, { chainId, purpose: PURPOSE });
    const claim = await trx.selectFrom("bridge_tasks").select("key").where(unclaimed(row)).forUpdate().execute();
    if (claim.length === 0) return;
    const spent = await spentSince(trx, { chainId, purpose: PURPOSE, since: budgetStart() });
    if (spent + maxCost > settings.dailyBudget(chainId)) {
      const deliverer = `A deliverer: this relayer's budget for the day on chain ${chainId} is spent. ${BY_HAND}`;
      return record(courier, trx, row, waiting(deliverer));
    }
    const transaction = { chainId, from, to, data, value, gas: rehearsal.gas, purpose: PURPOSE, maxCost };
    const transaction_id = await enqueueTransaction(trx, transaction);
    await record(courier, trx, row, { ...waiting(`This relayer's transaction to ${call.does}.`), transaction_id });
  });
  courier.onEnqueued(chainId);
}

function unchanged({ key, version }: Open): RawBuilder<boolean> {
  return sql<boolean>`key = ${key} and version = ${version}`;
}

/** No other process has sent a transaction for the task since it was read. */
function unclaimed({ key, transaction_id }: Open): RawBuilder<boolean> {
  return sql<boolean>`key = ${key} and transaction_id is not distinct from ${transaction_id}`;
}

// The longer nothing changes, the less often a task is looked at.
async function record({ settings }: Courier, trx: Db, row: Open, found: Found): Promise<void> {
  const { stage, waiting_for, transaction_id = null } = found;
  const same = stage === row.stage && waiting_for === row.waiting_for && transaction_id === row.transaction_id;
  const changed_at = same ? row.changed_at : Date.now();
  const quiet = Date.now() - changed_at;
  const pause = Math.max(settings.pollIntervalMs, waiting_for ? Math.min(quiet / 20, LONGEST_PAUSE_MS) : quiet);
  const due_at = !waiting_for && quiet > WATCH_MS ? null : Date.now() + Math.round(pause);

  await trx
    .updateTable("bridge_tasks")
    .set({ stage, waiting_for, transaction_id })
    .set({ changed_at: sql`greatest(changed_at, ${changed_at})` })
    .set({ due_at: sql`case when ${unchanged(row)} then ${due_at}::bigint else due_at end` })
    .where(unclaimed(row))
    .execute();
}
