// A contract wallet's address, with one owner on the hub and another on a spoke.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseEther } from "viem";
import { createClient } from "../../../sdk/client.ts";
import { newContract } from "../../support/contract-account.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

const devnet = await startTestDevnet({ relayer: { limits: { devicesPerAccount: 2, streamsPerAccount: 1 } } });
after(() => devnet.stop());
const { hub, spoke, write, pushService, relayerUrl: url } = devnet;
const { vapidPublicKey } = await createClient({ url }).config();
const REFUSED = { status: 403, code: "held-by-another-chain" };

const channel = await devnet.newAccount();
await devnet.createChannel(channel);
await write(hub, channel, hub.token, "approve", [hub.core.address, parseEther("50")]);
await write(hub, channel, hub.core, "createChannelSettings", [1n, "1-1", "News", parseEther("50")]);

async function addBrowser(client) {
  const browser = pushService.createDevice(vapidPublicKey);
  return { browser, ...(await client.addDevice(browser.subscription)) };
}
const titleAt = async ({ browser }) => JSON.parse((await browser.next()).text).notification.title;

test("a sign-in from another chain is announced, and can neither remove, crowd out nor spoil a device", async () => {
  const wallet = await newContract(devnet);
  const own = await wallet.signIn(hub);
  const device = await addBrowser(own);
  await wallet.signIn(hub);

  const other = await wallet.signIn(spoke);
  assert.equal(await titleAt(device), `Sign-in from chain ${spoke.chainId}`);
  await assert.rejects(other.removeDevice(device.id), REFUSED);
  for (let count = 0; count < 3; count++) await addBrowser(other);
  const { keys } = pushService.createDevice(vapidPublicKey).subscription;
  await assert.rejects(other.addDevice({ ...device.browser.subscription, keys }), { code: "device-taken" });

  assert.equal((await own.devices()).length, 3);
  await own.testDevice(device.id);
  assert.equal(await titleAt(device), "Test notification");
  await own.removeDevice(device.id);
});

test("a subscription lasts until every chain that asked for it has left, whichever came first", async () => {
  const wallet = await newContract(devnet);
  const [own, other] = [await wallet.signIn(hub), await wallet.signIn(spoke)];
  const muted = { settings: [{ kind: "boolean", enabled: false }] };
  await other.subscribe(channel.address);
  await own.subscribe(channel.address);

  await assert.rejects(other.subscribe(channel.address, muted), REFUSED);
  await assert.rejects(other.unsubscribe(channel.address), REFUSED);
  assert.partialDeepStrictEqual(await own.subscriptions(), [{ settings: [{ enabled: true }] }]);

  await own.subscribe(channel.address, muted);
  await own.unsubscribe(channel.address);
  assert.deepEqual(await own.subscriptions(), []);
});

test("a subscription that the wallet made on chain is ended only by a sign-in from that chain", async () => {
  const wallet = await newContract(devnet);
  const [own, other] = [await wallet.signIn(hub), await wallet.signIn(spoke)];
  await wallet.comm(hub, "subscribe", channel.address);
  await eventually(async () => (await own.subscriptions()).length === 1);

  await assert.rejects(other.unsubscribe(channel.address), REFUSED);
  await own.unsubscribe(channel.address);
  await other.subscribe(channel.address);
  await other.unsubscribe(channel.address);
  assert.deepEqual(await own.subscriptions(), []);
});

test("what another chain muted beforehand can be switched on, and nothing can be narrowed", async () => {
  const wallet = await newContract(devnet);
  const [own, other] = [await wallet.signIn(hub), await wallet.signIn(spoke)];
  const choose = (client, enabled) => client.subscribe(channel.address, { settings: [{ kind: "boolean", enabled }] });
  await choose(other, false);

  await choose(own, true);
  await assert.rejects(choose(other, false), REFUSED);
  assert.partialDeepStrictEqual(await own.subscriptions(), [{ settings: [{ enabled: true }] }]);
});

test("a change that was refused gives its chain no hold on the subscription", async () => {
  const wallet = await newContract(devnet);
  const [own, other] = [await wallet.signIn(hub), await wallet.signIn(spoke)];
  await own.subscribe(channel.address);
  await assert.rejects(other.subscribe(channel.address, { settings: [{ kind: "boolean", enabled: false }] }), REFUSED);

  await own.unsubscribe(channel.address);
  assert.deepEqual(await own.subscriptions(), []);
});

test("another chain's streams do not use up the wallet's", async (t) => {
  const wallet = await newContract(devnet);
  const [own, other] = [await wallet.signIn(hub), await wallet.signIn(spoke)];
  const open = async ({ token }) => {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(`${url}/v1/inbox/stream`, { headers });
    t.after(() => response.body.cancel());
    return response.status;
  };
  assert.deepEqual([await open(other), await open(other), await open(own)], [200, 429, 200]);
});
