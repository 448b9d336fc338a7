import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { after, test } from "node:test";
import { startChains } from "../../devnet/chains.ts";
import { deployContracts } from "../../devnet/deploy.ts";
import { RECORDING, startDeployedChains } from "../../devnet/recording.ts";

const began = BigInt(Math.floor(Date.now() / 1000));
const replayed = await startDeployedChains(0);
after(() => replayed.stop());

/** A chain's contracts, their code and their events, apart from what holds a time or a block's hash. */
async function outline({ client, inTurn, rpc, webSocketRpc, ...described }) {
  const logs = await client.getLogs({ fromBlock: 0n });
  const addresses = new Set(logs.map(({ address }) => address));
  return {
    described,
    events: logs.map(({ address, topics }) => [address, topics[0]]),
    code: await Promise.all([...addresses].map((address) => client.getCode({ address }))),
  };
}

test("the build's recording gives the chains that a deployment gives", async (t) => {
  assert.ok(existsSync(RECORDING), "Run `npm run build` first.");
  const empty = await startChains(0);
  t.after(() => empty.stop());
  const deployed = await deployContracts(empty.chains);
  assert.deepEqual(await Promise.all(replayed.chains.map(outline)), await Promise.all(deployed.map(outline)));
});

test("its blocks are of today, and each has its own state", async () => {
  for (const { client, comm } of replayed.chains) {
    assert.ok((await client.getBlock({ blockNumber: 1n })).timestamp >= began);
    const [{ blockNumber }] = await client.getLogs({ address: comm.address, fromBlock: 0n });
    assert.equal(await client.getCode({ ...comm, blockNumber: blockNumber - 1n }), undefined);
    assert.ok(await client.getCode({ ...comm, blockNumber }));
  }
});
