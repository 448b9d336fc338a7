import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createClient } from "../../../sdk/index.ts";
import { newKey, openSite } from "../../support/hubless.ts";
import { eventually } from "../../support/wait.ts";

const site = await openSite();
after(() => site.stop());
const [owner, delegate, rival, stranger, deviceless] = Array.from({ length: 5 }, newKey);
const channel = owner.address;
const settings = [{ kind: "boolean", description: "News" }];
await site.start({
  channels: [
    { address: channel, name: "Loans", settings, delegates: [delegate.address] },
    { address: rival.address, name: "Rival" },
  ],
});
const [owners, delegates, rivals] = [owner, delegate, rival].map(site.clientOf);
const keys = createClient({ url: site.url, token: (await owners.createApiKey(channel, "Backend")).key });

const [reader, broken, leaver] = [
  await site.subscriber(channel),
  await site.subscriber(channel),
  await site.subscriber(channel),
];
await site.clientOf(deviceless).subscribe(channel, { settings: [{ kind: "boolean", enabled: false }] });
await leaver.client.unsubscribe(channel);
broken.device.intercept(() => ({ status: 403, body: "Wrong key" }));

await rivals.send(rival.address, { title: "Another channel's", to: reader.address });
await keys.send(channel, { title: "Delivered", to: reader.address, urgency: "high" });
await keys.send(channel, { title: "Refused", to: broken.address });
await owners.send(channel, { title: "Stranger", to: stranger.address });
await delegates.send(channel, { title: "No device", to: deviceless.address });
await owners.send(channel, { title: "Muted", to: deviceless.address, category: 1 });
await owners.send(channel, { title: "List", to: [reader.address, stranger.address] });
await owners.send(channel, { title: "Broadcast" });
const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();
await owners.cancel(channel, (await owners.send(channel, { title: "Cancelled", sendAt: inHours(1) })).id);
await owners.send(channel, { title: "Later", sendAt: inHours(2) });

async function titles(filters, client = owners) {
  const found = [];
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page = await client.log(channel, { ...filters, limit: 2, cursor });
    found.push(...page.entries.map(({ title }) => title));
    cursor = page.next;
  }
  return found;
}
await eventually(async () => assert.deepEqual(await titles({ outcome: "sending" }), []));
await eventually(async () => assert.equal((await titles({ outcome: "failed" })).length, 2));

test("each entry has its source and outcome, and an alert that reached nobody says why", async () => {
  const { entries } = await owners.log(channel);
  const [key, own] = [
    { kind: "api-key", name: "Backend" },
    { kind: "wallet", account: channel },
  ];
  assert.deepEqual(
    entries.map(({ title, outcome, source, to, recipient }) => [title, outcome, source, to, recipient?.verdict]),
    [
      ["Later", "scheduled", own, undefined, undefined],
      ["Cancelled", "not-sent", own, undefined, undefined],
      ["Broadcast", "failed", own, undefined, undefined],
      ["List", "delivered", own, undefined, undefined],
      ["Muted", "undelivered", own, deviceless.address, "filtered"],
      ["No device", "undelivered", { ...own, account: delegate.address }, deviceless.address, "no-device"],
      ["Stranger", "undelivered", own, stranger.address, "not-subscribed"],
      ["Refused", "failed", key, broken.address, "refused"],
      ["Delivered", "delivered", key, reader.address, undefined],
    ],
  );
  assert.deepEqual(await owners.logEntry(channel, entries[7].id), entries[7]);
  assert.ok(!JSON.stringify(entries).includes(new URL(site.pushService.url).host));
});

test("filters combine, across pages", async () => {
  assert.deepEqual(await titles({ outcome: "undelivered" }), ["Muted", "No device", "Stranger"]);
  assert.deepEqual(await titles({ source: "api-key" }), ["Refused", "Delivered"]);
  assert.deepEqual(await titles({ source: "wallet", outcome: "failed" }), ["Broadcast"]);
  assert.deepEqual(await titles({ type: "subset" }), ["List"]);
  assert.deepEqual(await titles({ type: "broadcast" }), ["Broadcast"]);
  assert.deepEqual(await titles({ type: "broadcast", outcome: "scheduled" }), ["Later"]);
  assert.deepEqual(await titles({ before: inHours(0.5) }), (await titles({})).slice(2));
  assert.deepEqual(await titles({ before: "2020-01-01T00:00+02:00" }), []);
  await assert.rejects(titles({ before: "2030-01-01T00:00" }), /no time zone/);
  await assert.rejects(titles({ outcome: "sent" }), { code: "request-invalid" });
  await assert.rejects(titles({ account: "0x12" }), /not an address/);
});

test("a search by account has a verdict for what named it and for each broadcast, of this channel only", async () => {
  const verdicts = async ({ address: account }) =>
    (await owners.log(channel, { account })).entries.map(({ title, recipient }) => `${title}: ${recipient.verdict}`);
  assert.deepEqual(await verdicts(reader), ["Broadcast: delivered", "List: delivered", "Delivered: delivered"]);
  assert.deepEqual(await verdicts(leaver), ["Broadcast: not-subscribed"]);
  assert.deepEqual(await titles({ account: deviceless.address }), ["Broadcast", "Muted", "No device"]);
  assert.deepEqual(await titles({ account: reader.address, source: "api-key" }), ["Delivered"]);
});

test("a delegate learns nothing of accounts, a key nothing of who subscribes, and another channel nothing", async () => {
  const { entries } = await delegates.log(channel);
  assert.equal(entries.length, 9);
  assert.doesNotMatch(JSON.stringify(entries), /"(to|recipient|account|name)"/);
  await assert.rejects(delegates.log(channel, { account: reader.address }), { code: "not-owner" });
  await assert.rejects(delegates.subscriber(channel, reader.address), { code: "not-owner" });
  assert.deepEqual(await titles({ account: reader.address }, keys), ["List", "Delivered"]);
  await assert.rejects(keys.subscriber(channel, reader.address), { status: 401 });
  await assert.rejects(rivals.log(channel), { code: "not-sender" });
  await assert.rejects(rivals.reach(channel), { code: "not-sender" });
  await assert.rejects(rivals.logEntry(rival.address, entries[0].id), { code: "notification-unknown" });
});

test("subscribers are listed with their transports and choices, which stay private for anybody else", async () => {
  const { subscribers, details } = await owners.subscribers(channel, { details: true });
  assert.deepEqual(
    details.map(({ account }) => account),
    subscribers,
  );
  assert.deepEqual(
    Object.fromEntries(
      details.map(({ account, transports, settings }) => [account, [transports, settings[0].enabled]]),
    ),
    { [reader.address]: [["webpush"], true], [broken.address]: [["webpush"], true], [deviceless.address]: [[], false] },
  );
  const nothing = { subscribed: false, transports: [], settings: [] };
  const { since, ...left } = await owners.subscriber(channel, leaver.address);
  assert.deepEqual(left, { account: leaver.address, ...nothing });
  assert.ok(Date.now() - Date.parse(since) < 600_000);
  assert.deepEqual(await rivals.subscriber(rival.address, reader.address), { account: reader.address, ...nothing });
});

test("reach counts the subscribers with a destination, from the channel's first day", async () => {
  const { since, days } = await delegates.reach(channel);
  assert.partialDeepStrictEqual(days, [{ subscribers: 3, reachable: 2 }]);
  assert.equal(since, (await owners.reports(channel)).notifications.at(-1).sentAt.slice(0, 10));
});
