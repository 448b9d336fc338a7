import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { sql } from "kysely";
import { FencedOut } from "../../relayer/db/fence.ts";
import { openDatabase } from "../../relayer/db/open.ts";
import { whileLeading } from "../../relayer/jobs/leases.ts";
import { createLogger } from "../../relayer/support/log.ts";
import { createClient } from "../../sdk/client.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { startPostgres, withoutPostgres } from "../support/postgres.ts";
import { startRelayerProcess } from "../support/process.ts";
import { eventually } from "../support/wait.ts";

describe("several processes on one PostgreSQL", { skip: withoutPostgres() }, async () => {
  const [devnet, postgres] = await Promise.all([startTestDevnet({ relayer: false }), startPostgres()]);
  const { spoke } = devnet;
  const config = { ...devnet.relayerConfig, database: postgres.url, publicUrl: "http://127.0.0.1", failoverMs: 1000 };
  const processes = [];
  const start = async (role) => {
    const started = await startRelayerProcess({ ...config, roles: [role], logLevel: "info" });
    processes.push(started);
    return started;
  };
  after(async () => {
    await Promise.all(processes.map((running) => running.kill("SIGKILL")));
    await Promise.all([devnet.stop(), postgres.stop()]);
  });

  const [api, otherApi, leader, delivery] = await Promise.all(["api", "api", "follower", "delivery"].map(start));
  const standby = await start("follower");

  const [owner, account] = [await devnet.newAccount(), await devnet.newAccount()];
  await devnet.createChannel(owner);
  const { device, client } = await devnet.subscriber(account, api.url);
  const streamed = [];
  const closing = new AbortController();
  after(() => closing.abort());

  async function arrives(title) {
    await devnet.notify(spoke, owner, `0+1+${title}+`);
    await eventually(() => streamed.includes(title) && device.received.some(({ text }) => text.includes(title)));
  }

  test("each role does its part, and a stream on one process hears what another has stored", async () => {
    assert.equal((await client.subscribe(owner.address, { chainId: spoke.chainId })).via, "gasless");
    const stream = createClient({ url: otherApi.url, token: client.token }).stream({ signal: closing.signal });
    await stream.next();
    void (async () => {
      for await (const event of stream) if (event.type === "notification") streamed.push(event.notification.title);
    })().catch(() => {});

    await arrives("First");
    assert.match((await (await fetch(`${delivery.url}/v1/config`)).json()).detail, /lacks the api role/);
    assert.doesNotMatch(standby.output(), /Took the lead/);
  });

  test("a standby takes over from a leader that is paused, which steps down when it wakes", async () => {
    void leader.kill("SIGSTOP");
    await arrives("While paused");
    void leader.kill("SIGCONT");
    await leader.printed(/Another process has taken the lead/);
    await arrives("After waking");
  });

  test("the old leader takes over again from one that dies, sending key included", async () => {
    await standby.kill("SIGKILL");
    const late = createClient({ url: otherApi.url, signer: await devnet.newAccount() });
    assert.equal((await late.subscribe(owner.address, { chainId: spoke.chainId })).via, "gasless");
    await arrives("After the kill");
  });

  test("the database can restart under them, and /readyz says when it is away", async () => {
    await postgres.halt();
    for (const { url } of [api, leader, delivery]) assert.equal((await fetch(`${url}/readyz`)).status, 503);
    await devnet.notify(spoke, owner, "0+1+While down+");
    await postgres.resume();
    await arrives("After the restart");

    const titles = ["First", "While paused", "After waking", "After the kill", "While down", "After the restart"];
    assert.deepEqual(streamed, titles);
    assert.deepEqual((await client.inbox()).notifications.map(({ title }) => title).reverse(), titles);
    await eventually(() => device.received.some(({ text }) => text.includes("While down")));
  });

  test("a process that has lost its lease cannot write, and one that stalls in a transaction loses its locks", async (t) => {
    const database = await openDatabase(await postgres.createDatabase(), { stalledMs: 500 });
    const lead = (failoverMs) => {
      const { promise, resolve } = Promise.withResolvers();
      const lease = whileLeading(database, { name: "job", failoverMs, log: createLogger("silent") }, (db) => {
        resolve(db);
        return { stop: async () => {} };
      });
      t.after(() => lease.stop());
      return promise;
    };
    const write = (db) => sql`insert into sign_in_nonces values (gen_random_uuid(), 0)`.execute(db);

    // Its next renewal is far off, as a paused process's is.
    const paused = await lead(3_600_000);
    await paused.write(write);
    const [written, resumed] = [Promise.withResolvers(), Promise.withResolvers()];
    const stalled = paused.write(async (trx) => {
      written.resolve(await write(trx));
      await resumed.promise;
    });
    await written.promise;
    await sql`update leases set expires_at = now()`.execute(database.db);

    await (await lead(500)).write(write);
    resumed.resolve();
    await assert.rejects(stalled);
    await assert.rejects(paused.write(write), FencedOut);
    await assert.rejects(async () => write(paused), TypeError, "there is no way around the fence");
    assert.equal((await paused.selectFrom("sign_in_nonces").selectAll().execute()).length, 2);
    t.after(() => void database.close());
  });
});
