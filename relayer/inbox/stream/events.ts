import { sql } from "kysely";
import type { Account } from "../../../sdk/address.ts";
import type { InboxEvent } from "../../../sdk/api-types.ts";
import { FormatError, quote } from "../../../sdk/format-error.ts";
import type { Db } from "../../db/database.ts";
import { wants } from "../../registry/audience.ts";
import { wasSubscribed } from "../../registry/subscriptions.ts";
import { type Box, type InboxRow, inboxColumns, isShown, toInboxNotification } from "../entry.ts";
import { isRead, latestArrival } from "../read-marks.ts";

/** What one arrival means to one account. */
interface AccountEvent {
  seq: number;
  event: InboxEvent;
  row: InboxRow;
}

/** The events of a stretch of the log, in order for each account. */
export interface Stretch {
  events: Map<Account, AccountEvent[]>;
  /** The last arrival that it covers. */
  through: number;
}

type Found = InboxRow & {
  arrival: number;
  withdrawn: boolean;
  readers: { account: Account; box: Box; read: boolean }[];
};

// One query looks at this many arrivals at most, and returns this many.
const SCANNED = 5000;
const RETURNED = 100;

export function parseStreamCursor(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new FormatError(`${quote(text)} is not a stream's cursor. Pass the id of the last event that you received.`);
}

/** Reads the start of a range of the log for any number of accounts, in one query. */
export async function readStretch(
  db: Db,
  accounts: Account[],
  range: { after: number; through: number },
): Promise<Stretch> {
  const end = Math.min(range.through, range.after + SCANNED);
  const account = sql.ref("placed.account");
  const { rows } = await sql<Found>`
    select ${inboxColumns}, arrival.seq as arrival, arrival.withdrawn, watching.readers
    from (
      select * from arrivals
      where seq > ${range.after} and seq <= ${end} and (account is null or account = any(${accounts}::text[]))
      order by seq
    ) arrival
    join notifications n on n.id = arrival.notification_id, lateral (
      select jsonb_agg(jsonb_build_object(
        'account', placed.account, 'box', placed.box, 'read', ${isRead({ account, box: sql.ref("placed.box") })}
      )) as readers
      from (
        select reader.account,
          case when ${wasSubscribed(sql.ref("reader.account"), "n")} then 'inbox' else 'spam' end as box
        from unnest(case when arrival.account is null then ${accounts}::text[] else array[arrival.account::text] end)
          reader (account)
        -- The offset keeps the planner from working out the box again wherever it is used.
        offset 0
      ) placed
      -- A reorg may take a subscription with it, so who had a withdrawn broadcast is unknown, and everybody is told.
      where arrival.withdrawn or (
        ${isShown()}
        and case when placed.box = 'inbox' then ${wants(account, "n")} else n.type <> 'broadcast' end
        and arrival.seq = ${latestArrival(account)})
    ) watching
    where watching.readers is not null order by arrival.seq limit ${RETURNED}`.execute(db);

  const events = new Map<Account, AccountEvent[]>(accounts.map((reader) => [reader, []]));
  for (const { arrival: seq, withdrawn, readers, ...row } of rows) {
    const cursor = String(seq);
    const notification = toInboxNotification(row, false);
    for (const { account, box, read } of readers) {
      const event: InboxEvent = withdrawn
        ? { cursor, type: "withdrawn", id: row.id }
        : { cursor, type: "notification", box, notification: { ...notification, read } };
      events.get(account)?.push({ seq, event, row });
    }
  }
  return { events, through: rows[RETURNED - 1]?.arrival ?? end };
}
