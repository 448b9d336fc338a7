import type { Selectable, Updateable } from "kysely";
import { type CheckedTimed, cronOf } from "../config/triggers.ts";
import type { Db } from "../db/database.ts";
import { type Loop, startLoop } from "../support/loop.ts";
import { OFF_CHAIN } from "../support/position.ts";
import { saveRuns } from "./effects.ts";
import { afterFailure, logRefusals, type Runner, surroundingsOf } from "./runner.ts";
import { runTimed } from "./running.ts";
import type { TriggerRow } from "./tables.ts";

/** Beyond a run's time limit, for saving it. */
const CLAIM_MARGIN_MS = 5000;
/** A claim may end early, when the process that holds it finishes. */
const LONGEST_SLEEP_MS = 5000;

/** Runs a schedule or a poll. Of any number of processes, the one that claims a run makes it. */
export function startTimedTrigger(runner: Runner, trigger: CheckedTimed): Loop {
  const { db, log } = runner;
  const { name } = trigger;
  return startLoop({ log, name: "run a trigger" }, async (stopping) => {
    const row = await db.selectFrom("triggers").selectAll().where("name", "=", name).executeTakeFirst();
    if (!row) {
      await db.write((trx) =>
        trx
          .insertInto("triggers")
          .values({ name, served_at: Date.now() })
          .onConflict((clash) => clash.doNothing())
          .execute(),
      );
      return 0;
    }
    const time = nextTime(trigger, row);
    const wait = Math.max(time, row.due_at) - Date.now();
    if (wait <= 0) await serve(runner, trigger, { row, time }, stopping);
    return Math.min(wait, LONGEST_SLEEP_MS);
  });
}

/** The time that the next run is for. Of a schedule's times that were missed, only the last is made up for. */
function nextTime(trigger: CheckedTimed, { served_at }: Selectable<TriggerRow>): number {
  if (trigger.kind === "poll") return Date.now();
  const cron = cronOf(trigger);
  const next = cron.nextRun(new Date(served_at))?.getTime() ?? Number.POSITIVE_INFINITY;
  if (next > Date.now()) return next;
  return Math.max(next, cron.previousRuns(1, new Date())[0]?.getTime() ?? 0);
}

async function serve(
  runner: Runner,
  trigger: CheckedTimed,
  { row, time }: { row: Selectable<TriggerRow>; time: number },
  stopping: AbortSignal,
): Promise<void> {
  const { db, log } = runner;
  const [name, version] = [trigger.name, row.version + 1];
  const claim = { version, due_at: Date.now() + trigger.timeoutMs + CLAIM_MARGIN_MS };
  if (!(await db.write((trx) => change(trx, row, claim)))) return;

  try {
    const before = { memory: JSON.parse(row.memory), scheduledAt: new Date(time) };
    const { orders, memory } = await runTimed(trigger, before, surroundingsOf(runner, stopping));
    const due_at = trigger.kind === "poll" ? Date.now() + trigger.intervalMs : 0;
    const saved = {
      version: version + 1,
      memory: JSON.stringify(memory),
      served_at: time,
      due_at,
      failures: 0,
      error: null,
    };
    // A poll reports what is so now. So does a retry, whose channel may have been inactive at the scheduled time.
    const at = Math.floor((trigger.kind === "poll" || row.failures > 0 ? Date.now() : time) / 1000);
    const cause = { at, chain_id: OFF_CHAIN, seq: 0, name: [time, version] };

    const runs = [{ cause, orders }];
    await saveRuns(runner, trigger, runs, async (trx) => ((await change(trx, { name, version }, saved)) ? runs : []));
    logRefusals(log, orders);
  } catch (error) {
    const next = stopping.aborted ? { due_at: 0 } : afterFailure(runner, log, error, row);
    await db.write((trx) => change(trx, { name, version }, next));
  }
}

/** Changes a trigger's row if it is still at that version, and says whether it was. */
async function change(
  trx: Db,
  { name, version }: { name: string; version: number },
  values: Updateable<TriggerRow>,
): Promise<boolean> {
  const changed = await trx
    .updateTable("triggers")
    .set(values)
    .where((row) => row.and({ name, version }))
    .returning("name")
    .execute();
  return changed.length > 0;
}
