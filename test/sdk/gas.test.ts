import assert from "node:assert/strict";
import { after, test } from "node:test";
import { encodeFunctionData, maxUint256, pad, parseEther } from "viem";
import { transact } from "../../sdk/transact.ts";
import { openWallet } from "../../sdk/wallet.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { eventually } from "../support/wait.ts";
import { CONNECTED_SIGNERS } from "./wallets.ts";

const devnet = await startTestDevnet({ relayer: false });
after(() => devnet.stop());
const { hub, spoke, write } = devnet;
const { client, nttManager } = hub;
const [account] = devnet.users;
const args = [parseEther("1"), spoke.wormholeChainId, pad(account.address)];
const transfer = {
  to: nttManager.address,
  data: encodeFunctionData({ ...nttManager, functionName: "transfer", args }),
};
await write(hub, account, hub.token, "approve", [nttManager.address, maxUint256]);

/** NTT's rate limiter stores the time. So a transfer is cheapest in the second of the one before it. */
async function estimatedNowAndMinedLater(send) {
  await client.setBlockTimestampInterval({ interval: 0 });
  await write(hub, account, nttManager, "transfer", args);
  await client.setAutomine(false);
  const sending = send();
  await eventually(async () => (await client.getTxpoolStatus()).pending === 1);
  await client.setBlockTimestampInterval({ interval: 1 });
  await client.mine({ blocks: 1 });
  await client.setAutomine(true);
  return sending;
}

test("a transfer that has only the node's estimate runs out of gas a second later", async () => {
  const hash = await estimatedNowAndMinedLater(() => client.sendTransaction({ ...transfer, account }));
  assert.equal((await client.getTransactionReceipt({ hash })).status, "reverted");
});

for (const [kind, makeSigner] of Object.entries(CONNECTED_SIGNERS)) {
  test(`a transfer through ${kind} has gas for a later second`, async () => {
    const wallet = await openWallet(await makeSigner(account.privateKey, hub));
    const node = await wallet.writer(hub);
    assert.equal((await estimatedNowAndMinedLater(() => transact(node, transfer, {}))).status, "success");
  });
}

test("a transfer by the devnet has gas for a later second", async () => {
  const { status } = await estimatedNowAndMinedLater(() => write(hub, account, nttManager, "transfer", args));
  assert.equal(status, "success");
});
