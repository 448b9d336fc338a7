import assert from "node:assert/strict";
import { after, test } from "node:test";
import { encodeFunctionData, parseEther, stringToHex } from "viem";
import { createClient } from "../../../sdk/client.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

const devnet = await startTestDevnet();
after(() => devnet.stop());
const { hub, spoke, otherSpoke, write } = devnet;
const client = createClient({ url: devnet.relayerUrl });

// A contract that calls the address in the first 20 bytes of its input, with the rest.
const FORWARDER = "0x366014900380601460003760006000826000600060003560601c5af1602357600080fd5b00";

/** A contract at the same address on every chain, as CREATE2 makes them. */
async function newContract() {
  const [{ address }, operator] = [await devnet.newAccount(), await devnet.newAccount()];
  for (const chain of devnet.chains) await chain.client.setCode({ address, bytecode: FORWARDER });
  const call = async (chain, target, functionName, args) => {
    const data = target.address + encodeFunctionData({ abi: target.abi, functionName, args }).slice(2);
    const hash = await chain.client.sendTransaction({ account: operator, to: address, data });
    return chain.client.waitForTransactionReceipt({ hash });
  };
  return { address, call, comm: (chain, functionName, ...args) => call(chain, chain.comm, functionName, args) };
}

async function contractChannel() {
  const contract = await newContract();
  await contract.call(hub, hub.token, "approve", [hub.core.address, parseEther("50")]);
  await contract.call(hub, hub.core, "createChannelWithPUSH", [2, stringToHex("2+{}"), parseEther("50"), 0n]);
  return contract;
}

const identity = stringToHex("0+1+Title+Body");
const expectOutcome = ({ transactionHash }, expected) =>
  eventually(async () =>
    assert.partialDeepStrictEqual((await client.transaction(transactionHash)).notifications[0], expected),
  );
const nextSecond = async () => {
  const second = Math.floor(Date.now() / 1000);
  await eventually(() => Math.floor(Date.now() / 1000) > second);
};

test("an alias sends for a contract's channel only while both sides confirm it", async () => {
  const [channel, alias, reader] = [await contractChannel(), await devnet.newAccount(), await devnet.newAccount()];
  await write(hub, reader, hub.comm, "subscribe", [channel.address]);
  const { device } = await devnet.subscriber(reader);
  const send = (title, chain = spoke) => devnet.notify(chain, alias, `0+1+${title}+Body`);
  const caip = `eip155:${spoke.chainId}:${alias.address}`;

  await write(spoke, alias, spoke.comm, "verifyChannelAlias", [channel.address]);
  await write(otherSpoke, alias, otherSpoke.comm, "verifyChannelAlias", [channel.address]);
  await expectOutcome(await send("One-sided"), { status: "refused" });
  await nextSecond();

  await channel.comm(hub, "verifyChannelAlias", caip);
  await expectOutcome(await send("Confirmed"), { status: "accepted", channel: channel.address });
  await expectOutcome(await send("Another chain", otherSpoke), { status: "refused" });
  assert.equal(JSON.parse((await device.next()).text).notification.title, "Confirmed");
  assert.deepEqual((await client.channel(channel.address)).aliases, [
    { chainId: spoke.chainId, address: alias.address },
  ]);

  await channel.comm(hub, "removeChannelAlias", caip);
  await expectOutcome(await send("Withdrawn"), { status: "refused" });
});

test("the channel's address on another chain cannot confirm itself, name an alias or add a delegate", async () => {
  const [channel, delegate] = [await contractChannel(), await devnet.newAccount()];
  const own = `eip155:${spoke.chainId}:${channel.address}`;
  await channel.comm(spoke, "verifyChannelAlias", own);
  await channel.comm(spoke, "verifyChannelAlias", "not an address");
  await channel.comm(spoke, "addDelegate", delegate.address);
  const send = () =>
    write(spoke, delegate, spoke.comm, "sendNotification", [channel.address, channel.address, identity]);
  await expectOutcome(await send(), { status: "refused" });
  assert.deepEqual((await eventually(() => client.channel(channel.address))).delegates, []);

  await channel.comm(hub, "verifyChannelAlias", own);
  await expectOutcome(await send(), { status: "accepted" });
  const { delegates } = await client.channel(channel.address);
  assert.deepEqual(delegates, [{ chainId: spoke.chainId, address: delegate.address }]);
});
