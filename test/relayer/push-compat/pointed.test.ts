import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import type { SignerType } from "@pushprotocol/restapi";
import * as restapi from "@pushprotocol/restapi/src/lib/config.js";
import * as socket from "@pushprotocol/socket/src/lib/config.js";
import { JsonRpcProvider, Wallet } from "ethers";
import type { DevAccount } from "../../../devnet/accounts.ts";
import type { DeployedChain } from "../../../devnet/deployed.ts";
import { pointPushAt } from "../../../sdk/push-compat.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";
import { confineToLoopback, push, pushSocket } from "./push-packages.ts";

const refused = confineToLoopback();
afterEach(() => assert.deepEqual(refused, []));
const devnet = await startTestDevnet();
after(() => devnet.stop());
await pointPushAt(devnet.relayerUrl, { restapi, socket });

function initialize({ privateKey }: DevAccount, { rpc }: DeployedChain = devnet.hub) {
  const provider = new JsonRpcProvider(rpc, undefined, { cacheTimeout: -1, pollingInterval: 50 });
  after(() => provider.destroy());
  return push.PushAPI.initialize(new Wallet(privateKey, provider) as SignerType);
}

type Five = [DevAccount, DevAccount, DevAccount, DevAccount, DevAccount];
const [ownerKey, delegateKey, readerKey, strangerKey, aliasKey] = devnet.users as Five;
const owner = await initialize(ownerKey);
const delegate = await initialize(delegateKey);
const reader = await initialize(readerKey);
const stranger = await initialize(strangerKey);
const channel = `eip155:31337:${ownerKey.address}`;
const aliasName = `eip155:31338:${aliasKey.address}`;
const profile = {
  name: "Loans",
  description: "Loan alerts",
  url: "https://example.com",
  icon: "https://example.com/i",
};

const say = (title: string) => ({ notification: { title, body: "Body" } });
async function titles(user: typeof reader, box: "INBOX" | "SPAM" = "INBOX"): Promise<string[]> {
  const feeds: { notification: { title: string } }[] = await user.notification.list(box);
  return feeds.map(({ notification }) => notification.title);
}

test("a profile is stored and opened again", async () => {
  const again = await initialize(ownerKey);
  assert.deepEqual(again.errors, []);
  assert.ok(owner.decryptedPgpPvtKey);
  assert.equal(again.decryptedPgpPvtKey, owner.decryptedPgpPvtKey);
});

test("creates, updates and finds a channel, with tags and settings", async () => {
  await owner.channel.create({ ...profile, name: "Draft" });
  await eventually(async () => assert.equal((await owner.channel.info()).name, "Draft"));
  await owner.channel.update({ ...profile, tags: ["defi"], alias: aliasName });
  await owner.channel.setting([
    { type: 1, default: 1, description: "News" },
    { type: 2, default: 5, description: "Risk", data: { lower: 1, upper: 10, enabled: true } },
  ]);

  await eventually(async () => assert.equal(JSON.parse((await owner.channel.info()).channel_settings).length, 2));
  const info = await owner.channel.info();
  assert.deepEqual(
    [info.name, info.tags, info.alias_address, info.is_alias_verified],
    ["Loans", ["defi"], aliasName, 0],
  );
  assert.equal((await reader.channel.search("loan"))[0].channel, ownerKey.address);
  assert.ok((await reader.channel.list()).channels.some(({ name }: { name: string }) => name === "Loans"));
  assert.deepEqual(await push.channels.getTags({ channel }), ["defi"]);
  assert.match(JSON.stringify(await reader.channel.tags.list()), /\["defi"\]/);
  assert.match(JSON.stringify(await reader.channel.tags.search("DeFi")), /Loans/);
  assert.doesNotMatch(JSON.stringify(await reader.channel.tags.search("games")), /Loans/);
  await owner.channel.tags.add(["games"]);
  await eventually(async () => assert.deepEqual(await push.channels.getTags({ channel }), ["games"]));
});

test("subscribes with settings", async () => {
  const settings = [{ enabled: false }, { enabled: true, value: 7 }];
  assert.equal((await reader.notification.subscribe(channel, { settings })).status, 204);
  const [subscription] = await reader.notification.subscriptions();
  assert.equal(subscription.channel, ownerKey.address);
  const chosen: { user: unknown }[] = JSON.parse(subscription.user_settings);
  assert.deepEqual([chosen[0]?.user, chosen[1]?.user], [false, 7]);

  // A channel is subscribed to itself.
  const subscribers = [readerKey.address.toLowerCase(), ownerKey.address.toLowerCase()];
  assert.deepEqual(await owner.channel.subscribers(), subscribers);
  assert.deepEqual(await owner.channel.subscribers({ page: 1, limit: 10 }), { itemcount: 2, subscribers });
  assert.deepEqual((await owner.channel.subscribers({ page: 1, category: 1 })).subscribers, subscribers.slice(1));
});

test("a broadcast reaches a device, a stream and the socket package", async (t) => {
  const { device } = await devnet.subscriber(readerKey);
  const stream = await reader.initStream([push.CONSTANTS.STREAM.NOTIF]);
  t.after(() => stream.disconnect());
  const streamed = new Promise<{ event: string; message: { payload: { title: string } } }>((resolve) =>
    stream.on(push.CONSTANTS.STREAM.NOTIF, resolve),
  );
  await stream.connect();
  const raw = pushSocket.createSocketConnection({ user: readerKey.address, env: push.CONSTANTS.ENV.PROD });
  assert.ok(raw);
  t.after(() => void raw.disconnect());
  const fed = new Promise<{ sender: string }>((resolve) => raw.on(pushSocket.EVENTS.USER_FEEDS, resolve));
  await eventually(() => raw.connected);

  await owner.channel.send(["*"], { ...say("All"), payload: { title: "Longer", cta: "https://example.com/a" } });
  assert.equal(JSON.parse((await device.next()).text).notification.title, "All");
  const { event, message } = await streamed;
  assert.deepEqual([event, message.payload.title], ["notification.inbox", "Longer"]);
  assert.equal((await fed).sender, ownerKey.address);
  const [{ title, cta, app }] = await reader.notification.list("INBOX");
  assert.deepEqual([title, cta, app], ["Longer", "https://example.com/a", "Loans"]);
});

test("sends to one, to several, by category and hidden", async () => {
  await owner.channel.send([readerKey.address], say("One"));
  await owner.channel.send([readerKey.address, strangerKey.address], say("Two"));
  await owner.channel.send(["*"], { ...say("News"), payload: { category: 1 } });
  await owner.channel.send(["*"], { ...say("Risk"), payload: { category: 2 } });
  await owner.channel.send(["*"], { ...say("Hidden"), config: { hidden: true } });

  assert.deepEqual(await titles(reader), ["Risk", "Two", "One", "All"]);
  assert.deepEqual(await titles(stranger, "SPAM"), ["Two"]);
  const [second] = await reader.notification.list("INBOX", { page: 2, limit: 3 });
  assert.equal(second.notification.title, "All");
  const [latest] = await reader.notification.list("INBOX", { channels: [channel] });
  assert.equal(latest.notification.title, "Risk");
  const history = await reader.channel.notifications(channel, { filter: 3 });
  assert.equal(history.total, 1);
  assert.deepEqual(history.notifications[0]?.to, [`eip155:${readerKey.address.toLowerCase()}`]);
});

test("a delegate sends until it is removed", async () => {
  await owner.channel.delegate.add(`eip155:31337:${delegateKey.address}`);
  await eventually(async () => assert.deepEqual(await owner.channel.delegate.get(), [delegateKey.address]));
  assert.deepEqual(await push.user.getDelegations({ user: delegateKey.address }), [{ channel: ownerKey.address }]);
  await delegate.channel.send(["*"], { ...say("Delegated"), channel });
  assert.equal((await titles(reader))[0], "Delegated");

  await owner.channel.delegate.remove(`eip155:31337:${delegateKey.address}`);
  await eventually(async () => assert.deepEqual(await owner.channel.delegate.get(), []));
  await assert.rejects(delegate.channel.send(["*"], { ...say("Removed"), channel }), /403/);
});

test("an alias is confirmed, and sends from its own chain", async () => {
  const alias = await initialize(aliasKey, devnet.spoke);
  await owner.channel.alias.initiate(aliasName);
  await alias.channel.alias.verify(ownerKey.address);
  await eventually(async () => assert.equal((await owner.channel.info()).is_alias_verified, 1));
  await alias.channel.send(["*"], { ...say("From the alias"), channel: aliasName });
  assert.equal((await titles(reader))[0], "From the alias");
});

test("unsubscribes", async () => {
  assert.equal((await reader.notification.unsubscribe(channel)).status, 204);
  assert.deepEqual(await reader.notification.subscriptions(), []);
});

test("pointPushAt refuses a module that is not Push's config", async () => {
  await assert.rejects(pointPushAt(devnet.relayerUrl, { restapi: push }), { code: "push-config-unknown" });
});
