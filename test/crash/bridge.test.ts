import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseEther } from "viem";
import { requestChannel } from "../../devnet/channel.ts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import { probePort } from "../../devnet/ports.ts";
import { balanceOf, circulating, progress, spokeAccount } from "../relayer/bridge/fixture.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { startPostgres, withoutPostgres } from "../support/postgres.ts";
import { startRelayerProcess } from "../support/process.ts";
import { eventually } from "../support/wait.ts";

const devnet = await startTestDevnet({ relayer: false });
after(() => devnet.stop());

test("a request and its refund outlive a SIGKILL at each step", { skip: withoutPostgres() }, async (t) => {
  const { hub, spoke, guardian, roles, write } = devnet;
  const postgres = await startPostgres();
  const config = { ...devnet.relayerConfig, database: postgres.url, port: await probePort(0) };
  let relayer = await startRelayerProcess(config);
  t.after(async () => {
    await relayer.kill("SIGKILL");
    await postgres.stop();
  });
  const restart = async (whileDown: () => unknown) => {
    await relayer.kill("SIGKILL");
    await whileDown();
    relayer = await startRelayerProcess(config);
  };

  // The owner has a channel already, so the request takes the longest road: there, refused, and back.
  const owner = await spokeAccount(devnet, 50);
  await write(hub, roles.owner, hub.token, "transfer", [owner.address, parseEther("50")]);
  await devnet.createChannel(owner);
  const [supply, held] = [await circulating(devnet), await balanceOf(hub, hub.core)];

  guardian.hold();
  const request = await requestChannel(spoke, owner, { name: "Again" });
  await progress(relayer.url, request, { waitingFor: /guardians/ });
  for (const { client } of [hub, spoke]) await client.setAutomine(false);
  await restart(() => guardian.release());

  // Each transaction is in the mempool when the relayer dies. Some are mined meanwhile, and some are forgotten.
  const pending = (chain: DeployedChain) =>
    eventually(async () => (await chain.client.getBlock({ blockTag: "pending" })).transactions[0] ?? false);
  const steps = [
    [hub, "mined"],
    [hub, "forgotten"],
    [hub, "mined"],
    [spoke, "forgotten"],
  ] as const;
  for (const [chain, fate] of steps) {
    const hash = await pending(chain);
    await restart(() => (fate === "mined" ? chain.client.mine({ blocks: 1 }) : chain.client.dropTransaction({ hash })));
    if (fate === "mined") continue;
    await pending(chain);
    await chain.client.mine({ blocks: 1 });
  }

  await progress(relayer.url, request, { status: "refunded" });
  assert.equal(await balanceOf(spoke, owner), parseEther("50"));
  assert.deepEqual([await circulating(devnet), await balanceOf(hub, hub.core)], [supply, held]);
  const counts = [hub, spoke].map(({ client }) => client.getTransactionCount({ ...roles.bridge, blockTag: "pending" }));
  assert.deepEqual(await Promise.all(counts), [3, 1], "no step was paid for twice");
});
