import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { parseEther } from "viem";
import { requestChannel, requestOf } from "../../../devnet/channel.ts";
import { addTransceiver, peerNtt, setMessageFee } from "../../../devnet/wormhole/deploy.ts";
import { createClient } from "../../../sdk/client.ts";
import { newContract } from "../../support/contract-account.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";
import { balanceOf, circulating, progress, spokeAccount } from "./fixture.ts";

const devnet = await startTestDevnet();
after(() => devnet.stop());
const { hub, spoke, otherSpoke, guardian, roles, write, relayerUrl: url } = devnet;

const supply = await circulating(devnet);
afterEach(async () => assert.equal(await circulating(devnet), supply));

const profile = { name: "From an L2" };
const arrived = (push: string) => ({ amount: String(parseEther(push)), status: "arrived" });

test("an account with tokens only on an L2 creates a channel, sends from both L2s and gets its deposit back", async () => {
  const [owner, reader] = [await spokeAccount(devnet, 50), await devnet.newAccount()];
  guardian.hold();
  const creation = await requestChannel(spoke, owner, profile);
  await progress(url, creation, { status: "sent", kind: "create-channel", waitingFor: /guardians/ });
  guardian.release();
  await progress(url, creation, { status: "done", refund: undefined, waitingFor: undefined });
  assert.equal(await balanceOf(spoke, owner), 0n);

  const { requests } = await createClient({ url }).transaction(creation.transactionHash);
  assert.deepEqual(requests, [await createClient({ url }).request(creation.id)]);

  await write(otherSpoke, reader, otherSpoke.comm, "subscribe", [owner.address]);
  const { device, client } = await devnet.subscriber(reader);
  for (const chain of [spoke, otherSpoke]) {
    await devnet.notify(chain, owner, `0+1+Hello+From ${chain.chainId}`);
    assert.equal(JSON.parse((await device.next()).text).notification.body, `From ${chain.chainId}`);
  }

  const deactivation = requestOf(spoke, await write(spoke, owner, spoke.comm, "deactivateChannel", []));
  await progress(url, deactivation, { status: "done", refund: arrived("39") });
  assert.deepEqual([await balanceOf(spoke, owner), await balanceOf(hub, owner)], [parseEther("39"), 0n]);
  assert.equal((await client.channel(owner.address)).state, "deactivated");
});

test("a request that Core refuses is refunded, with a Wormhole fee both ways", async (t) => {
  const setFees = async (fee: bigint) => {
    for (const chain of [hub, spoke])
      await setMessageFee({ client: chain.client, account: roles.owner.address }, chain, fee);
  };
  await setFees(1000n);
  t.after(() => setFees(0n));

  const owner = await spokeAccount(devnet, 100);
  const held = await balanceOf(hub, hub.core);
  const [first, second] = [await requestChannel(spoke, owner, profile), await requestChannel(spoke, owner, profile)];

  await progress(url, second, { status: "refunded", reason: /already has a channel/, refund: arrived("50") });
  await progress(url, first, { status: "done" });
  assert.equal(await balanceOf(spoke, owner), parseEther("50"));
  assert.equal(await balanceOf(hub, hub.core), held + parseEther("50"));
});

test("a payment to a contract wallet of the spoke is sent to it there", async () => {
  const [payer, wallet] = [await spokeAccount(devnet, 30), await newContract(devnet)];
  await write(spoke, payer, spoke.token, "approve", [spoke.comm.address, parseEther("30")]);
  await write(spoke, payer, spoke.comm, "createIncentivizedChatRequest", [wallet.address, parseEther("30")]);
  await eventually(async () => (await balanceOf(spoke, wallet)) === parseEther("20"));
});

test("a refund for a retired spoke waits, and has arrived once its owner takes it on the hub", async (t) => {
  const retire = (retired) => write(hub, roles.owner, hub.core, "setRetired", [BigInt(spoke.chainId), retired]);
  const owner = await spokeAccount(devnet, 50);
  await retire(true);
  t.after(() => retire(false));
  const request = await requestChannel(spoke, owner, profile);
  await progress(url, request, { status: "failed", reason: /retired/, waitingFor: /claimCredit/ });

  await write(hub, owner, hub.core, "claimCredit", [BigInt(spoke.chainId)]);
  await progress(url, request, { status: "refunded", refund: arrived("50") });
});

test("requests and refunds pass while two transceivers must attest, and after the first is removed", async () => {
  const ownerOn = ({ client }) => ({ client, account: roles.owner.address });
  const [onHub, onSpoke] = [
    await addTransceiver(ownerOn(hub), hub),
    await addTransceiver(ownerOn(otherSpoke), otherSpoke),
  ];
  await peerNtt(ownerOn(hub), onHub, onSpoke);
  await peerNtt(ownerOn(otherSpoke), onSpoke, onHub);
  const owner = await devnet.newAccount();
  await write(otherSpoke, roles.faucet, otherSpoke.token, "transfer", [owner.address, parseEther("150")]);
  await progress(url, await requestChannel(otherSpoke, owner, profile), { status: "done" });

  await write(otherSpoke, roles.owner, otherSpoke.nttManager, "setThreshold", [2]);
  await progress(url, await requestChannel(otherSpoke, owner, profile), { status: "refunded" });
  await write(otherSpoke, roles.owner, otherSpoke.nttManager, "removeTransceiver", [otherSpoke.transceiver.address]);
  await progress(url, await requestChannel(otherSpoke, owner, profile), { status: "refunded" });

  await write(hub, roles.owner, hub.nttManager, "removeTransceiver", [onHub.transceiver.address]);
});

test("a request waits out a pause, and is not failed by it", async () => {
  const owner = await spokeAccount(devnet, 50);
  await write(hub, roles.admin, hub.core, "pauseContract", []);
  const request = await requestChannel(spoke, owner, profile);
  await progress(url, request, { status: "tokens-arrived", waitingFor: /paused/ });
  await write(hub, roles.admin, hub.core, "unPauseContract", []);
  await progress(url, request, { status: "done" });
});

test("a reorg of the hub takes a request back, and it is delivered again", async () => {
  const owner = await spokeAccount(devnet, 50);
  const snapshot = await hub.client.snapshot();
  const height = await hub.client.getBlockNumber();
  const request = await requestChannel(spoke, owner, profile);
  await progress(url, request, { status: "done" });

  const depth = Number((await hub.client.getBlockNumber()) - height);
  await hub.client.revert({ id: snapshot });
  await hub.client.mine({ blocks: depth + 1 });
  const status = () => hub.client.readContract({ ...hub.core, functionName: "requestStatus", args: [request.id] });
  await eventually(async () => (await status()) === 1);
  await progress(url, request, { status: "done" });
});

// Last, since it moves the hub's clock.
test("tokens that the rate limit holds are released when their time comes", async () => {
  const owner = await spokeAccount(devnet, 50);
  await write(hub, roles.owner, hub.nttManager, "setInboundLimit", [parseEther("1"), spoke.wormholeChainId]);
  const request = await requestChannel(spoke, owner, profile);
  await progress(url, request, { status: "signed", waitingFor: /rate limit/ });

  await hub.client.increaseTime({ seconds: 86_400 });
  await hub.client.mine({ blocks: 1 });
  await progress(url, request, { status: "done" });
});

test("an unknown request is a 404 that says why", async () => {
  await assert.rejects(createClient({ url }).request(`0x${"11".repeat(32)}`), { status: 404, code: "request-unknown" });
});
