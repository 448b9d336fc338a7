import { sql } from "kysely";
import { toAccount } from "../../sdk/address.ts";
import type { FollowedChain } from "../chain/followed.ts";
import type { Db } from "../db/database.ts";
import { type Running, together } from "../support/loop.ts";
import { startEventTrigger } from "./events.ts";
import type { Runner } from "./runner.ts";
import { startTimedTrigger } from "./timed.ts";

/** Starts the event triggers of one chain or, with no chain, the schedules and polls. Each has a loop of its own. */
export function startTriggers(parts: Omit<Runner, "operator">, chain?: FollowedChain): Running {
  const { triggers, operator } = parts.history.config;
  const loops = triggers.flatMap((trigger) => {
    if (!operator.privateKey) return [];
    const log = parts.log.child({ trigger: trigger.name });
    const runner = { ...parts, log, operator: toAccount(operator.privateKey.address) };
    if (trigger.kind !== "event") return chain ? [] : [startTimedTrigger(runner, trigger)];
    return trigger.chainId === chain?.config.chainId ? [startEventTrigger(runner, trigger, chain)] : [];
  });
  return together(loops);
}

/** For each trigger, how many of its runs have failed and wait to be tried again. */
export async function failingRuns(db: Db): Promise<{ name: string; failing: number }[]> {
  const { rows } = await sql<{ name: string; failing: number }>`
    select name, (failures > 0)::int + (select count(*) from trigger_events e where trigger = name and e.failures > 0) as failing
    from triggers`.execute(db);
  return rows;
}
