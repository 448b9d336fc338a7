import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseEther, stringToHex } from "viem";
import { createClient } from "../../../sdk/client.ts";
import { newContract } from "../../support/contract-account.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

const devnet = await startTestDevnet({ relayer: { clockToleranceSeconds: 0 } });
after(() => devnet.stop());
const { hub, spoke, otherSpoke, write } = devnet;
const client = createClient({ url: devnet.relayerUrl });

async function contractChannel() {
  const contract = await newContract(devnet);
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

test("the keys of an alias and of its delegates stay dead when the alias is confirmed again", async () => {
  const [channel, rival, delegate] = [await contractChannel(), await contractChannel(), await devnet.newAccount()];
  const alias = await newContract(devnet);
  const caip = (address) => `eip155:${spoke.chainId}:${address}`;
  await channel.comm(hub, "verifyChannelAlias", caip(alias.address));
  await rival.comm(hub, "verifyChannelAlias", caip(alias.address));
  await alias.comm(spoke, "verifyChannelAlias", channel.address);
  await alias.comm(spoke, "addDelegate", delegate.address);
  for (const chain of [hub, spoke]) {
    await channel.comm(chain, "verifyChannelAlias", chain === hub ? caip(channel.address) : channel.address);
  }
  const makers = [await alias.signIn(spoke), (await devnet.subscriber(delegate)).client];
  const itself = await channel.signIn(spoke);

  const again =
    (who, chain, named, order = ["removeChannelAlias", "verifyChannelAlias"]) =>
    async () => {
      for (const method of order) await who.comm(chain, method, named);
    };
  for (const [clients, interrupt] of [
    [makers, again(alias, spoke, channel.address)],
    [makers, again(channel, hub, caip(alias.address))],
    [makers, again(alias, spoke, rival.address, ["verifyChannelAlias", "removeChannelAlias"])],
    [[itself], again(channel, spoke, channel.address)],
  ]) {
    const keys = await Promise.all(clients.map((maker) => maker.createApiKey(channel.address, "Backend")));
    const active = async () => {
      const listed = await clients[0].apiKeys(channel.address);
      return keys.map((key) => listed.find(({ id }) => id === key.id).active);
    };
    assert.deepEqual(
      await active(),
      keys.map(() => true),
    );

    await interrupt();
    for (const chain of [hub, spoke]) await expectOutcome(await devnet.notify(chain, delegate, "0+1+Read+So far"), {});
    assert.deepEqual(
      await active(),
      keys.map(() => false),
    );
  }
});

test("the channel's address on another chain cannot end the keys of an alias", async () => {
  const [channel, alias] = [await contractChannel(), await newContract(devnet)];
  const caip = `eip155:${spoke.chainId}:${alias.address}`;
  await channel.comm(hub, "verifyChannelAlias", caip);
  await alias.comm(spoke, "verifyChannelAlias", channel.address);
  const maker = await alias.signIn(spoke);
  await maker.createApiKey(channel.address, "Backend");

  await channel.comm(otherSpoke, "removeChannelAlias", caip);
  await expectOutcome(await devnet.notify(otherSpoke, await devnet.newAccount(), "0+1+Read+Body"), {
    status: "refused",
  });
  assert.partialDeepStrictEqual(await maker.apiKeys(channel.address), [{ active: true }]);
});
