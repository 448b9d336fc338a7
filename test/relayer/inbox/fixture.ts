import { sql } from "kysely";
import { withHistoryLock } from "../../../relayer/db/history-lock.ts";
import { rows } from "../../../relayer/db/rows.ts";
import { recordArrivals } from "../../../relayer/inbox/arrivals.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";

let serial = 0;

/** Writes history straight into a store, so that a test chooses both the positions and the order of arrival. */
export function historyIn(db) {
  const metrics = createMetrics();
  const change = (write) => withHistoryLock({ db, metrics }, write);
  const insert = (trx, table, list) =>
    sql`insert into ${sql.id(table)} select * from ${rows(table, list)}`.execute(trx);

  return {
    subscribe: (account, channel, at, subscribed = true) =>
      insert(db, "subscription_events", [
        { chain_id: 1, seq: ++serial, at, rank: serial, channel, account, subscribed },
      ]),

    /** Takes `{ title, at, to?, body?, category?, filter? }`, and gives the ids. */
    send: (channel, ...list) =>
      change(async (trx) => {
        const stored = list.map(({ title, body = "", at, to, category, filter }) => ({
          id: `n${++serial}`,
          chain_id: 1,
          seq: serial,
          at,
          sender: channel,
          channel,
          status: "accepted",
          origin: "chain",
          type: to ? "targeted" : "broadcast",
          content: { title, body, category },
          filter,
          account: to,
        }));
        await insert(trx, "notifications", stored);
        const named = stored.filter(({ account }) => account).map((row) => ({ ...row, notification_id: row.id }));
        await insert(trx, "recipients", named);
        await recordArrivals(trx, stored);
        return stored.map(({ id }) => id);
      }),

    arriveLate: (id, account) => change((trx) => recordArrivals(trx, [{ id, accounts: [account] }])),

    withdraw: (id) =>
      change(async (trx) => {
        await trx.updateTable("notifications").set({ status: "withdrawn" }).where("id", "=", id).execute();
        await trx.deleteFrom("recipients").where("notification_id", "=", id).execute();
        await recordArrivals(trx, [{ id, withdrawn: true }]);
      }),
  };
}

export const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
