import assert from "node:assert/strict";
import { test } from "node:test";
import { sql } from "kysely";
import { openEmbedded } from "../../../relayer/db/embedded.ts";
import { migrate } from "../../../relayer/db/migrate.ts";
import { now } from "../../../relayer/support/time.ts";
import { scratchFolder } from "../../support/process.ts";

test("whom format 1 had pushed to counts as served, and whom it may not have reached does not", async (t) => {
  const { db, close } = await openEmbedded(scratchFolder());
  t.after(close);
  await migrate(db, "015-absences");
  for (const statement of [
    "insert into subscription_events values (1, 1, 10, 1, 'c', 'early', true), (1, 2, 30, 1, 'c', 'late', true)",
    `insert into devices (account, sign_in, endpoint, p256dh, auth, vapid_public_key)
      select name, '', name, '', '', '' from unnest(array['early', 'late']) name`,
    `insert into notifications (id, chain_id, seq, at, sender, channel, status, origin, type, push_until)
      select id, 2, 1, 20, 'c', 'c', status, 'chain', 'broadcast', ${now() + 600}
      from (values ('done', 'accepted'), ('open', 'accepted'), ('absent', 'withdrawn'), ('parked', 'withdrawn')) n (id, status)`,
    `insert into deliveries (notification_id, started, open_jobs, accepted, parked)
      values ('done', true, 0, 1, '[]'), ('open', true, 1, 1, '[]'), ('absent', true, 0, 1, '[]'), ('parked', true, 0, 1, '[{}]')`,
    "insert into absences values ('absent', '{early}'), ('parked', '{early}')",
  ]) {
    await sql.raw(statement).execute(db);
  }
  await migrate(db);
  assert.deepEqual(
    await db.selectFrom("served").select(["notification_id", "accounts"]).orderBy("notification_id").execute(),
    [
      { notification_id: "absent", accounts: ["early"] },
      { notification_id: "done", accounts: ["early"] },
    ],
  );
});
