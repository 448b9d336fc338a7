import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseEther } from "viem";
import { mnemonicToAccount } from "viem/accounts";
import { MNEMONIC } from "../../devnet/accounts.ts";
import { startChains } from "../../devnet/chains.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { startTestDevnet } from "../support/devnet.ts";

const devnet = await startTestDevnet({ relayer: false });
after(() => devnet.stop());

test("the first twenty accounts of the test mnemonic hold ETH and PUSH on every chain", async () => {
  assert.equal(devnet.accounts.length, 20);
  for (const [addressIndex, { address }] of devnet.accounts.entries()) {
    assert.equal(address, mnemonicToAccount(MNEMONIC, { addressIndex }).address);
    for (const { client, token } of devnet.chains) {
      assert.ok((await client.getBalance({ address })) > parseEther("1000"));
      const balance = await client.readContract({ ...token, functionName: "balanceOf", args: [address] });
      assert.ok(balance >= parseEther("10000"));
    }
  }
});

test("block time is wall-clock time on every chain, however many blocks one has mined", async () => {
  const now = () => BigInt(Math.floor(Date.now() / 1000));
  for (let block = 0; block < 100; block++) await devnet.spoke.client.mine({ blocks: 1 });

  for (const { client, chainId } of devnet.chains) {
    const earliest = now();
    await client.mine({ blocks: 1 });
    const { timestamp } = await client.getBlock();
    assert.ok(earliest <= timestamp && timestamp <= now(), `chain ${chainId} is at ${timestamp}, not ${earliest}`);
  }
});

test("finality trails the head by two blocks", async () => {
  const { client } = devnet.hub;
  const { number } = await client.getBlock({ blockTag: "finalized" });
  assert.equal(number + 2n, await client.getBlockNumber());
});

test("a call that would revert throws the contract's own error", async () => {
  const { hub, write, newAccount } = devnet;
  const account = await newAccount();
  const overdraft = write(hub, account, hub.token, "transfer", [hub.core.address, parseEther("1001")]);
  await assert.rejects(overdraft, /ERC20InsufficientBalance/);
});

test("one account can be asked for many transactions at once", async () => {
  const { hub, write, newAccount, roles } = devnet;
  const { address } = await newAccount();
  await Promise.all(Array.from({ length: 30 }, () => write(hub, roles.owner, hub.token, "transfer", [address, 1n])));
  const balance = await hub.client.readContract({ ...hub.token, functionName: "balanceOf", args: [address] });
  assert.equal(balance, parseEther("1000") + 30n);
});

test("a start that fails stops the parts that were already up", async () => {
  const rpcs: string[] = [];
  const failing = startTogether(async (keep) => {
    rpcs.push(...keep(await startChains(0)).chains.map(({ rpc }) => rpc));
    throw new Error("the next part failed");
  });
  await assert.rejects(failing, /the next part failed/);
  assert.equal(rpcs.length, 3);
  for (const rpc of rpcs) await assert.rejects(fetch(rpc), /fetch failed/);
});
