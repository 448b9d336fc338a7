import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { inAudience } from "../registry/audience.ts";
import type { Facts } from "../registry/facts.ts";
import { earliestReach, inTail, type Tail } from "../support/position.ts";
import { now } from "../support/time.ts";

// A notification that a reorg withdraws, or that a late fact refuses, can come back to another audience. Whom it had
// been for is noted when it leaves, so that its return is pushed to the others and to them only.

const audience = sql`array(
  select account from (
    select account from subscription_events where n.type = 'broadcast' and channel = n.channel
    union select account from recipients where notification_id = n.id
  ) candidate where ${inAudience(sql.ref("candidate.account"), "n")}
)`;

async function note(trx: HistoryWriter, which: RawBuilder<boolean>): Promise<string[]> {
  const { rows } = await sql<{ id: string }>`
    insert into absences (notification_id, audience)
    select n.id, ${audience} from notifications n join deliveries d on d.notification_id = n.id
    where ${which} and n.status = 'accepted' and d.started and n.push_until > ${now()}
    on conflict do nothing returning notification_id as id`.execute(trx);
  return rows.map(({ id }) => id);
}

/** Notes the audiences of the notifications that are about to be withdrawn with these blocks. */
export async function noteOrphans(trx: HistoryWriter, tail: Tail): Promise<void> {
  await note(trx, inTail(tail));
}

/** Runs `change`, which stores or removes these facts, and notes the audiences of the notifications that it refuses. */
export async function notingRefusals(trx: HistoryWriter, facts: Facts, change: () => Promise<void>): Promise<void> {
  const events = [...facts.channel_events, ...facts.alias_events];
  if (events.length === 0) return change();
  const channels = events.flatMap((event) => ("claimant" in event ? [event.claimant, event.claimed] : [event.channel]));
  const since = earliestReach(events);

  const atRisk = await note(trx, sql`n.channel = any(${channels}::text[]) and n.at >= ${since}`);
  await change();
  await sql`
    delete from absences using notifications n
    where notification_id = any(${atRisk}::text[]) and n.id = notification_id and n.status = 'accepted'`.execute(trx);
}

/** Ends the absence of those of these notifications that had one, and gives the accounts that each has gained. */
export async function endAbsences(trx: HistoryWriter, ids: string[]): Promise<{ id: string; accounts: Account[] }[]> {
  if (ids.length === 0) return [];
  const { rows } = await sql<{ id: string; accounts: Account[] }>`
    with ended as (delete from absences where notification_id = any(${ids}::text[]) returning *)
    select n.id, json_agg(gained.account) as accounts
    from ended join notifications n on n.id = ended.notification_id,
    lateral (select unnest(${audience}) except select unnest(ended.audience)) gained (account)
    where n.push_until > ${now()} group by n.id`.execute(trx);
  return rows;
}
