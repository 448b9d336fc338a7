import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { sql } from "kysely";
import { probePort } from "../../../devnet/ports.ts";
import { startRelayer } from "../../../relayer/app/relayer.ts";
import { tablesOf } from "../../../relayer/db/copy.ts";
import type { Database } from "../../../relayer/db/database.ts";
import { openEmbedded } from "../../../relayer/db/embedded.ts";
import { moveData } from "../../../relayer/db/move.ts";
import { openPostgres } from "../../../relayer/db/postgres.ts";
import { now } from "../../../relayer/support/time.ts";
import { createClient } from "../../../sdk/index.ts";
import { belfry } from "../../cli/run.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { scratchFolder } from "../../support/process.ts";
import { eventually } from "../../support/wait.ts";

async function contentsOf({ db }: Database): Promise<Record<string, string[]>> {
  const contents: Record<string, string[]> = {};
  await db.transaction().execute(async (trx) => {
    await sql`set local time zone 'UTC'`.execute(trx);
    for (const { name } of await tablesOf(trx)) {
      const { rows } = await sql<{ text: string }>`select t::text as text from ${sql.raw(name)} t`.execute(trx);
      if (name !== "kysely_migration") contents[name] = rows.map(({ text }) => text).sort();
    }
  });
  return contents;
}

test("a relayer carries on from PostgreSQL after move-data", { skip: withoutPostgres() }, async () => {
  await using parts = new AsyncDisposableStack();
  const keep = <Part extends { stop(): Promise<unknown> }>(part: Part): Part =>
    parts.adopt(part, async () => void (await part.stop()));
  const postgres = keep(await startPostgres());
  const devnet = keep(await startTestDevnet({ relayer: false }));
  const cwd = scratchFolder();
  const folder = join(cwd, "data");
  // With no sponsor, the subscription is nowhere but in the store.
  const config = { ...devnet.relayerConfig, sponsor: undefined, port: await probePort(0) };
  const before = keep(await startRelayer({ ...config, database: folder }));

  const owner = await devnet.subscriber(await devnet.newAccount(), before.url);
  const { client, device } = await devnet.subscriber(await devnet.newAccount(), before.url);
  const channel = owner.address;
  await devnet.createChannel(owner.account);
  const { key } = await eventually(() => owner.client.createApiKey(channel, "Backend"));
  const backend = createClient({ url: before.url, token: key });
  const pushed = () => device.received.map(({ text }) => JSON.parse(text).notification.title).sort();
  await client.subscribe(channel);
  const read = await backend.send(channel, { title: "Read" });
  await eventually(() => pushed().length === 1);
  await client.markRead([read.id]);
  await backend.send(channel, { title: "Scheduled", sendAt: now() + 3600 });

  let [down, refused] = [true, false];
  device.intercept(() => {
    refused = true;
    return down ? { status: 503 } : undefined;
  });
  await backend.send(channel, { title: "Retried" });
  await eventually(() => refused);
  await assert.rejects(moveData(folder, postgres.url), /in use by another process/);
  await before.stop();
  down = false;

  // The jobs are copied last, so a fault there shows that all before it is undone.
  const damaged = await openEmbedded(folder);
  await sql`alter table pgboss.queue rename to missing`.execute(damaged.db).finally(damaged.close);
  await assert.rejects(moveData(folder, postgres.url), /no table pgboss.queue/);

  const source = await openEmbedded(folder);
  await sql`alter table pgboss.missing rename to queue`.execute(source.db);
  // Brings the hour forward, so that the booking falls due only after the move.
  await sql`update notifications set at = ${now()} where status = 'scheduled'`.execute(source.db);
  const original = await contentsOf(source).finally(source.close);

  writeFileSync(join(cwd, "belfry.json"), JSON.stringify({ database: folder }));
  const move = (to: string) =>
    belfry(["move-data", "-c", "belfry.json", "--to", to, "--json"], { cwd, env: { TARGET: postgres.url } });
  assert.equal((await move(postgres.url)).exit, 2);
  const moved = await move("TARGET");
  assert.equal(moved.exit, 0, moved.stdout + moved.stderr);
  assert.ok(JSON.parse(moved.stdout).tables["pgboss.job"] > 0);
  await assert.rejects(moveData(folder, postgres.url), /not empty/);
  for (const database of [await openEmbedded(folder), openPostgres(postgres.url, 0)]) {
    assert.deepEqual(await contentsOf(database).finally(database.close), original);
  }

  keep(await startRelayer({ ...config, database: postgres.url }));
  await backend.send(channel, { title: "New" });
  await eventually(() => assert.deepEqual(pushed(), ["New", "Read", "Retried", "Scheduled"]));
  const { notifications } = await client.inbox();
  const marks = Object.fromEntries(notifications.map(({ title, read }) => [title, read]));
  assert.deepEqual(marks, { New: false, Read: true, Retried: false, Scheduled: false });
});
