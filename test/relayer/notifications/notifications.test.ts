import assert from "node:assert/strict";
import { after, test } from "node:test";
import { stringToHex, zeroAddress } from "viem";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

const devnet = await startTestDevnet();
after(() => devnet.stop());
const { hub, spoke, otherSpoke, write, notify } = devnet;

async function newChannel() {
  const channel = await devnet.newAccount();
  await devnet.createChannel(channel, { name: "Loans" });
  return channel;
}

async function reader(channel?, chain = spoke) {
  const account = await devnet.newAccount();
  if (channel) await write(chain, account, chain.comm, "subscribe", [channel.address]);
  const { client, device } = await devnet.subscriber(account);
  const titles = async (box = "inbox") => (await client.inbox({ box })).notifications.map(({ title }) => title);
  const pushed = async () => JSON.parse((await device.next()).text).notification;
  return { account, client, device, titles, pushed };
}

const json = (title, data, rest = {}) =>
  `2+${JSON.stringify({ notification: { title, body: "Body" }, data, ...rest })}`;

test("a broadcast from one chain reaches subscribers of every chain, and nobody else", async () => {
  const channel = await newChannel();
  const [onHub, onSpoke, stranger] = [await reader(channel, hub), await reader(channel, otherSpoke), await reader()];
  const receipt = await notify(spoke, channel, "0+1+Rates+Up 1+1 %");

  for (const { client, pushed } of [onHub, onSpoke]) {
    const push = await pushed();
    const [stored] = (await client.inbox()).notifications;
    assert.deepEqual([push.title, push.body, push.tag], ["Rates", "Up 1+1 %", stored.id]);
    assert.deepEqual([stored.channel, stored.transactionHash], [channel.address, receipt.transactionHash]);
  }
  assert.deepEqual([await stranger.titles(), await stranger.titles("spam"), stranger.device.received], [[], [], []]);
});

test("targeted and subset notifications reach a subscriber's inbox and a non-subscriber's spam, unpushed", async () => {
  const channel = await newChannel();
  const [named, unnamed, stranger] = [await reader(channel), await reader(channel), await reader()];
  const recipients = { [`eip155:1:${named.account.address}`]: null, [stranger.account.address.toLowerCase()]: null };
  await notify(spoke, channel, "0+3+To a stranger+Body", stranger.account.address);
  await notify(spoke, channel, json("To some", { type: "4" }, { recipients }));

  assert.equal((await named.pushed()).title, "To some");
  assert.deepEqual([await named.titles(), await named.titles("spam")], [["To some"], []]);
  assert.deepEqual([await stranger.titles(), await stranger.titles("spam")], [[], ["To some", "To a stranger"]]);
  assert.deepEqual([await unnamed.titles(), unnamed.device.received, stranger.device.received], [[], [], []]);
});

test("an inbox holds what was sent while subscribed, and pages do not shift when more arrives", async () => {
  const channel = await newChannel();
  const { account, client, titles } = await reader();
  const send = (title) => notify(spoke, channel, `0+1+${title}+Body`);
  const change = (action) => write(spoke, account, spoke.comm, action, [channel.address]);
  for (const step of ["before", "subscribe", "1", "2", "unsubscribe", "between", "subscribe", "3"]) {
    await (step.endsWith("subscribe") ? change(step) : send(step));
  }
  await eventually(async () => assert.deepEqual(await titles(), ["3", "2", "1"]));

  const first = await client.inbox({ limit: 2 });
  await send("4");
  await eventually(async () => (await titles())[0] === "4");
  const second = await client.inbox({ limit: 2, cursor: first.next });
  assert.deepEqual([second.notifications.map(({ title }) => title), second.next], [["1"], null]);
});

test("each refusal is stored with its reason, and the follower goes on", async () => {
  const channel = await newChannel();
  const { client, pushed, account } = await reader(channel);
  const send = (from, as, identity) => write(spoke, from, spoke.comm, "sendNotification", [as, zeroAddress, identity]);
  const cases = [
    [channel, channel, "0xfffe", /not UTF-8/],
    [channel, channel, stringToHex('2+{"notification":'), /not valid JSON/],
    [channel, channel, stringToHex("0+9+Title+Body"), /type is "9"/],
    [channel, channel, stringToHex(`0+1+${"x".repeat(251)}+Body`), /limit of 250/],
    [channel, channel, stringToHex(`0+1+T+${"x".repeat(131_072)}`), /limit is 131072/],
    [account, channel, stringToHex("0+1+Forged+Body"), /nor its delegate/],
    [account, account, stringToHex("0+1+No channel+Body"), /was not a channel/],
  ];
  for (const [from, as, identity, reason] of cases) {
    const { transactionHash } = await send(from, as.address, identity);
    const [outcome] = await eventually(async () => {
      const { notifications } = await client.transaction(transactionHash);
      return notifications.length > 0 && notifications;
    });
    assert.equal(outcome.status, "refused");
    assert.match(outcome.reason, reason);
  }
  await notify(spoke, channel, '2+{"notification":{"title":"USDC\\u0000\\u0000","body":"half \\ud83d"}}');
  const { title, body } = await pushed();
  assert.deepEqual([title, body], ["USDC", "half \ufffd"]);
});

test("long text is cut for the push and whole in the inbox, and options become push headers", async () => {
  const channel = await newChannel();
  const { client, device } = await reader(channel);
  const body = "👩‍👩‍👧".repeat(1000);
  const data = { type: "1", acta: "https://app.example/loan", urgency: "high", ttl: 600, topic: "loan" };
  await notify(spoke, channel, `2+${JSON.stringify({ notification: { title: "Long", body }, data })}`);

  const { text, ttl, urgency, topic } = await device.next();
  const { notification } = JSON.parse(text);
  assert.ok(Buffer.byteLength(text) <= 2800 && Buffer.byteLength(text) > 2700);
  assert.match(notification.body, /^(👩‍👩‍👧)+…$/u);
  assert.deepEqual([notification.navigate, urgency, topic.length], [data.acta, "high", 32]);
  assert.ok(ttl <= 600 && ttl > 500);
  assert.equal((await client.inbox()).notifications[0].body, body);
});

test("a failing push is retried no sooner than Retry-After, and only a gone device is removed", async () => {
  const channel = await newChannel();
  const [flaky, gone] = [await reader(channel), await reader(channel)];
  const tried: number[] = [];
  const answers = [{ status: 500 }, { status: 503, headers: { "retry-after": "3" } }];
  flaky.device.intercept(() => answers[tried.push(Date.now()) - 1]);
  const goneId = (await gone.client.addDevice(gone.device.subscription)).id;
  gone.device.expire();

  await notify(spoke, channel, "0+1+At last+Body");
  assert.equal((await flaky.pushed()).title, "At last");
  assert.equal(tried.length, 3);
  assert.ok(tried[2] - tried[1] >= 3000);
  await assert.rejects(gone.client.removeDevice(goneId), { status: 404 });
});

test("a reorg withdraws a notification, and its re-included transaction is pushed only to those it had not reached", async () => {
  const channel = await newChannel();
  const { client, device, titles, pushed } = await reader(channel);
  const snapshot = await spoke.client.snapshot();
  const { transactionHash } = await notify(spoke, channel, "0+1+Orphan+Body");
  const { tag } = await pushed();
  const serializedTransaction = await spoke.client.request({
    method: "debug_getRawTransaction",
    params: [transactionHash],
  });

  await spoke.client.revert({ id: snapshot });
  await spoke.client.mine({ blocks: 2 });
  await eventually(async () => assert.deepEqual(await titles(), []));
  assert.equal((await client.transaction(transactionHash)).notifications[0].status, "withdrawn");

  const newcomer = await reader(channel);
  await spoke.client.sendRawTransaction({ serializedTransaction });
  await eventually(() => assert.equal(newcomer.device.received.length, 1));
  assert.equal((await newcomer.pushed()).tag, tag);
  await eventually(async () => assert.equal((await client.inbox()).notifications[0]?.id, tag));
  await notify(spoke, channel, "0+1+Next+Body");
  assert.equal((await pushed()).title, "Next");
  assert.equal(device.received.length, 2);
});
