import assert from "node:assert/strict";
import { join } from "node:path";
import { after, type TestContext, test } from "node:test";
import { probePort } from "../../devnet/ports.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { startPostgres, withoutPostgres } from "../support/postgres.ts";
import { scratchFolder, startRelayerProcess } from "../support/process.ts";
import { eventually } from "../support/wait.ts";

const devnet = await startTestDevnet({ relayer: false });
after(() => devnet.stop());

async function survivesSigkill(t: TestContext, database: string): Promise<void> {
  const { spoke } = devnet;
  const config = { ...devnet.relayerConfig, database, port: await probePort(0) };
  let relayer = await startRelayerProcess(config);
  try {
    const [channel, reader] = [await devnet.newAccount(), await devnet.newAccount()];
    await devnet.createChannel(channel);
    await devnet.write(spoke, reader, spoke.comm, "subscribe", [channel.address]);
    const { client, device } = await devnet.subscriber(reader, relayer.url);

    // The push service holds the first push and never accepts it, so the kill lands after the event is stored and
    // before it is delivered.
    let attempted = false;
    device.intercept(() => {
      if (attempted) return undefined;
      attempted = true;
      return new Promise(() => {});
    });

    await devnet.notify(spoke, channel, "0+1+In flight+Sent before the kill");
    await eventually(() => attempted);
    await relayer.kill("SIGKILL");
    assert.equal(device.received.length, 0);

    await devnet.notify(spoke, channel, "0+3+While down+Sent to a dead relayer", reader.address);
    relayer = await startRelayerProcess(config);
    const restarted = performance.now();

    const bodies = ["Sent before the kill", "Sent to a dead relayer"];
    const pushed = () => device.received.map(({ text }) => JSON.parse(text).notification.body).sort();
    await eventually(() => assert.deepEqual(pushed(), bodies), { timeoutMs: 120_000 });
    t.diagnostic(`both arrived ${Math.round(performance.now() - restarted)} ms after the restart`);

    // The session has survived too, and neither notification is stored twice.
    const { notifications } = await client.inbox();
    assert.deepEqual(notifications.map(({ body }) => body).sort(), bodies);
    assert.equal(await relayer.stop(), 0, relayer.output());
  } finally {
    await relayer.kill("SIGKILL");
  }
}

test("a notification outlives SIGKILL on the embedded store", (t) => survivesSigkill(t, join(scratchFolder(), "data")));

test("a notification outlives SIGKILL on PostgreSQL", { skip: withoutPostgres() }, async (t) => {
  const postgres = await startPostgres();
  t.after(() => postgres.stop());
  await survivesSigkill(t, postgres.url);
});
