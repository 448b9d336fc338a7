import assert from "node:assert/strict";
import { exec } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { promisify } from "node:util";
import { getAddress, type LocalAccount, parseEther } from "viem";
import { createClient } from "../../../sdk/client.ts";
import { type ChannelSetting, encodeChannelSettings } from "../../../sdk/settings.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

const devnet = await startTestDevnet({ relayer: { limits: { sendsPerDay: 8 } } });
after(() => devnet.stop());
const { hub, spoke, write, relayerUrl } = devnet;

async function call(token: string | undefined, method: string, path: string, body?: unknown) {
  const headers = {
    authorization: `Bearer ${token}`,
    ...(body !== undefined && { "content-type": "application/json" }),
  };
  const response = await fetch(relayerUrl + path, { method, headers, body: JSON.stringify(body) });
  return { http: response.status, ...(response.status === 204 ? {} : await response.json()) };
}

async function person(account?: LocalAccount) {
  const { client, ...rest } = await devnet.subscriber(account ?? (await devnet.newAccount()));
  return {
    ...rest,
    token: client.token,
    call: (method: string, path: string, body?: unknown) => call(client.token, method, path, body),
    titles: async (box: "inbox" | "spam" = "inbox") =>
      (await client.inbox({ box })).notifications.map(({ title }) => title),
    pushed: () => rest.device.received.map(({ text }) => JSON.parse(text).notification.title),
  };
}

async function channel(name = "Alerts") {
  const owner = await person();
  await devnet.createChannel(owner.account, { name });
  const path = `/v1/channels/${owner.address}`;
  const finished = (id: string) =>
    eventually(async () => {
      const report = await owner.call("GET", `${path}/notifications/${id}`);
      return report.pushes.done && report;
    });
  const send = (body: unknown, token = owner.token) => call(token, "POST", `${path}/notifications`, body);
  const join = async (settings?: unknown) => {
    const reader = await person();
    assert.equal((await reader.call("PUT", `/v1/subscriptions/${owner.address}`, { settings })).http, 200);
    return reader;
  };
  return { ...owner, path, send, finished, join };
}

test("a broadcast, a targeted and a subset notification reach who they should, and are reported", async () => {
  const alerts = await channel();
  const [ann, gone, stranger] = [await alerts.join(), await alerts.join(), await person()];
  gone.device.intercept(() => ({ status: 410 }));

  const broadcast = await alerts.send({ title: "All", link: "https://example.com/a", urgency: "high", ttl: 60 });
  assert.equal(broadcast.http, 202);
  assert.partialDeepStrictEqual(await alerts.finished(broadcast.id), {
    type: "broadcast",
    // Core subscribes a channel's owner.
    recipients: 3,
    pushes: { accepted: 2, gone: 1, failed: 0, pending: 0 },
  });
  await alerts.finished((await alerts.send({ title: "One", to: `eip155:1:${ann.address}` })).id);
  const subset = await alerts.send({ title: "Two", to: [ann.address, stranger.address, ann.address.toLowerCase()] });
  assert.partialDeepStrictEqual(await alerts.finished(subset.id), { type: "subset", recipients: 2, inboxes: 1 });

  assert.deepEqual(
    [ann.pushed(), await ann.titles()],
    [
      ["All", "One", "Two"],
      ["Two", "One", "All"],
    ],
  );
  assert.deepEqual([stranger.pushed(), await stranger.titles(), await stranger.titles("spam")], [[], [], ["Two"]]);

  const first = await alerts.call("GET", `${alerts.path}/notifications?limit=2`);
  const second = await alerts.call("GET", `${alerts.path}/notifications?cursor=${first.next}`);
  assert.deepEqual(
    [...first.notifications, ...second.notifications].map(({ title }) => title),
    ["Two", "One", "All"],
  );
});

test("a push that is being retried shows as pending", async () => {
  const alerts = await channel();
  const reader = await alerts.join();
  let down = true;
  reader.device.intercept(() => (down ? { status: 503 } : undefined));
  const { id, pushes } = await alerts.send({ title: "Later", to: reader.address });
  assert.deepEqual(pushes, { accepted: 0, gone: 0, failed: 0, pending: 1, done: false });
  down = false;
  assert.partialDeepStrictEqual((await alerts.finished(id)).pushes, { accepted: 1, pending: 0 });
});

test("a mistake is refused with its cause, and nothing is sent", async () => {
  const alerts = await channel();
  const mistakes: [unknown, RegExp][] = [
    [{ title: "x", recipients: [alerts.address] }, /recipients/],
    [{ title: "x", to: [] }, /empty list/],
    [{ title: "x", to: null }, /address or a list/],
    [{ title: "x", to: "" }, /not an address/],
    [{ title: "x", to: Array(10_001).fill(alerts.address) }, /limit is 10000/],
    [{ title: "x".repeat(251) }, /250/],
    [{ title: " " }, /no title/],
    [{ title: "x", link: "javascript:alert(1)" }, /http\(s\)/],
    [{ title: "x", sendAt: Date.now() }, /Unix seconds/],
    [{ title: "x", sendAt: "2030-01-01T09:00" }, /zone/],
    [{ title: "x", expiresAt: "2020-01-01T00:00:00Z" }, /before it is sent/],
    [{ title: "x", category: 1 }, /no category 1/],
    [{ title: "x", ttl: 0 }, /ttl/],
  ];
  for (const [body, cause] of mistakes) {
    const answer = await alerts.send(body);
    assert.equal(answer.http, 400, String(cause));
    assert.match(answer.detail, cause);
  }
  assert.deepEqual((await alerts.call("GET", `${alerts.path}/notifications`)).notifications, []);
});

test("an idempotency key sends once, and the quota holds under concurrent requests", async () => {
  const alerts = await channel();
  const body = { title: "Once", idempotencyKey: "loan-7" };
  const repeats = await Promise.all([1, 2, 3].map(() => alerts.send(body)));
  assert.equal(new Set(repeats.map(({ id }) => id)).size, 1);
  assert.equal((await alerts.send({ ...body, title: "Twice" })).code, "idempotency-conflict");

  const flood = await Promise.all(Array.from({ length: 12 }, () => alerts.send({ title: "More" })));
  assert.deepEqual(flood.map(({ http }) => http).sort(), [...Array(7).fill(202), ...Array(5).fill(429)]);
  assert.equal((await alerts.send(body)).id, repeats[0].id);
});

test("a scheduled notification goes to the subscribers of its time, unless it is cancelled", async () => {
  const alerts = await channel();
  const reader = await person();
  const tomorrow = await alerts.send({ title: "Never", sendAt: new Date(Date.now() + 86_400_000).toISOString() });
  assert.equal(tomorrow.status, "scheduled");
  assert.equal((await alerts.call("DELETE", `${alerts.path}/notifications/${tomorrow.id}`)).http, 204);

  await reader.call("PUT", `/v1/subscriptions/${alerts.address}`);
  const sendAt = Math.ceil(Date.now() / 1000) + 2;
  const soon = await alerts.send({ title: "Soon", to: reader.address, sendAt });
  assert.ok(Date.parse((await alerts.finished(soon.id)).sentAt) >= sendAt * 1000);
  assert.deepEqual([reader.pushed(), await reader.titles()], [["Soon"], ["Soon"]]);
  assert.equal((await alerts.call("DELETE", `${alerts.path}/notifications/${soon.id}`)).code, "not-scheduled");
});

test("an API key sends only for its channel, and ends for good with its creator's role", async () => {
  const [alerts, other, delegate] = [await channel(), await channel(), await person()];
  await write(spoke, alerts.account, spoke.comm, "addDelegate", [delegate.address]);
  const { key, id } = await delegate.call("POST", `${alerts.path}/keys`, { name: "Backend" });
  const owners = await alerts.call("POST", `${alerts.path}/keys`, { name: "Owner's" });
  assert.deepEqual((await delegate.call("GET", "/v1/account")).channels, [
    { address: alerts.address, role: "delegate" },
  ]);

  assert.equal((await alerts.send({ title: "By key" }, key)).http, 202);
  assert.equal((await other.send({ title: "By key" }, key)).http, 403);
  assert.equal((await call(key, "POST", `${alerts.path}/keys`, { name: "More" })).http, 401);
  assert.equal((await call(key, "GET", "/v1/inbox")).http, 401);
  assert.equal((await delegate.call("DELETE", `${alerts.path}/keys/${owners.id}`)).http, 404);
  assert.equal((await delegate.call("GET", `${alerts.path}/subscribers`)).code, "not-owner");

  const booked = await alerts.send({ title: "Booked", sendAt: Math.ceil(Date.now() / 1000) + 5 }, key);
  await write(spoke, alerts.account, spoke.comm, "removeDelegate", [delegate.address]);
  await write(spoke, alerts.account, spoke.comm, "addDelegate", [delegate.address]);
  await eventually(async () => (await call(key, "GET", `${alerts.path}/notifications`)).http === 403);
  const { keys } = await alerts.call("GET", `${alerts.path}/keys`);
  assert.partialDeepStrictEqual(
    keys.find((listed: { id: string }) => listed.id === id),
    { active: false },
  );
  assert.ok(!JSON.stringify(keys).includes("bfy_"));
  assert.match((await alerts.finished(booked.id)).reason, /could no longer send/);

  assert.equal((await alerts.call("DELETE", `${alerts.path}/keys/${owners.id}`)).http, 204);
  assert.equal((await alerts.send({ title: "Revoked" }, owners.key)).http, 401);
});

test("a stranger can neither read nor change a channel, and an inactive one sends nothing", async () => {
  const [alerts, stranger] = [await channel(), await channel()];
  const { id } = await alerts.send({ title: "Private", sendAt: Math.ceil(Date.now() / 1000) + 999 });
  const attempts = [
    ["POST", "/notifications", { title: "x" }],
    ["GET", "/notifications"],
    ["GET", `/notifications/${id}`],
    ["DELETE", `/notifications/${id}`],
    ["POST", "/keys", { name: "x" }],
    ["GET", "/keys"],
    ["GET", "/subscribers"],
  ] as const;
  for (const [method, path, body] of attempts)
    assert.equal((await stranger.call(method, alerts.path + path, body)).http, 403);
  for (const method of ["GET", "DELETE"]) {
    assert.equal((await stranger.call(method, `${stranger.path}/notifications/${id}`)).http, 404);
  }

  await write(hub, alerts.account, hub.core, "deactivateChannel", []);
  assert.equal((await stranger.call("PUT", `/v1/subscriptions/${alerts.address}`)).code, "channel-inactive");
  assert.equal((await alerts.send({ title: "x" })).code, "channel-inactive");
});

test("the latest change wins, on chain or off, and the channel's lists follow it", async () => {
  const [alerts, reader] = [await channel("Zebra Futures"), await person()];
  const state = async () => {
    const { subscribers } = await alerts.call("GET", `${alerts.path}/subscribers`);
    const { subscriptions } = await reader.call("GET", "/v1/subscriptions");
    const { channels } = await reader.call("GET", "/v1/channels?query=futures+ZEB");
    const others = subscribers.filter((address: string) => address !== alerts.address);
    return [others, subscriptions.length, channels.map((found: { subscribers: number }) => found.subscribers)];
  };

  await write(spoke, reader.account, spoke.comm, "subscribe", [alerts.address]);
  await devnet.notify(spoke, alerts.account, "0+1+Before+");
  await reader.call("DELETE", `/v1/subscriptions/${alerts.address}`);
  await alerts.send({ title: "After" });
  assert.deepEqual([await state(), await reader.titles()], [[[], 0, [1]], ["Before"]]);

  await write(hub, reader.account, hub.comm, "subscribe", [alerts.address]);
  await eventually(async () => assert.deepEqual(await state(), [[getAddress(reader.address)], 1, [2]]));
});

test("settings decide who gets a category, and their numbers are compared", async () => {
  const alerts = await channel();
  const scale = { min: 0, max: 100, step: 0.5 };
  const settings: ChannelSetting[] = [
    { kind: "boolean", description: "News", enabled: false },
    { kind: "slider", description: "Moves", enabled: true, value: 10, ...scale },
    { kind: "range", description: "Health", enabled: true, low: 1, high: 2, ...scale },
  ];
  await write(hub, alerts.account, hub.token, "approve", [hub.core.address, parseEther("50")]);
  await write(hub, alerts.account, hub.core, "createChannelSettings", [
    ...encodeChannelSettings(settings),
    parseEther("50"),
  ]);

  const keen = [
    { kind: "boolean", enabled: true },
    { kind: "slider", enabled: true, value: 2.5 },
    { kind: "range", enabled: true, low: 3, high: 4 },
  ];
  const [byDefault, offChain, onChain] = [await alerts.join(), await alerts.join(keen), await person()];
  await write(spoke, onChain.account, spoke.comm, "subscribe", [alerts.address]);
  await write(spoke, onChain.account, spoke.comm, "changeUserChannelSettings", [
    alerts.address,
    1n,
    "1-0+2-0-1+3-1-0-9",
  ]);
  const outside = await offChain.call("PUT", `/v1/subscriptions/${alerts.address}`, {
    settings: keen.with(1, { kind: "slider", enabled: true, value: 101 }),
  });
  assert.match(outside.detail, /Setting 2 runs from 0 to 100/);
  assert.deepEqual((await byDefault.call("GET", "/v1/subscriptions")).subscriptions[0].settings, settings);

  const cases = { news: [1], small: [2, 2.5], large: [2, 10], low: [3, 2], high: [3, 3.5] };
  for (const [title, [category, value]] of Object.entries(cases)) {
    await alerts.finished((await alerts.send({ title, category, value })).id);
  }
  await devnet.notify(
    spoke,
    alerts.account,
    `2+${JSON.stringify({ notification: { title: "index" }, data: { index: "3-3-4" } })}`,
  );

  const expected = [
    [byDefault, ["large", "low"]],
    [offChain, ["high", "index", "large", "news", "small"]],
    [onChain, ["high", "index", "low"]],
  ] as const;
  for (const [reader, titles] of expected) {
    await eventually(async () =>
      assert.deepEqual([reader.pushed().sort(), (await reader.titles()).sort()], [titles, titles]),
    );
    assert.deepEqual(await reader.titles("spam"), []);
  }
});

test("the curl lines of the manual work", async () => {
  const alerts = await channel();
  const reader = await alerts.join();
  const { key } = await alerts.call("POST", `${alerts.path}/keys`, { name: "Manual" });
  const env = {
    ...process.env,
    BELFRY_API_KEY: key,
    RELAYER: relayerUrl,
    CHANNEL: alerts.address,
    BORROWER: reader.address,
    ALICE: reader.address,
  };

  const manual = readFileSync(new URL("../../../docs/sending.md", import.meta.url), "utf8");
  const lines = [...manual.matchAll(/```sh\n(curl [^`]+)```/g)];
  const statuses = [];
  for (const [, line = ""] of lines) {
    const answer = JSON.parse((await promisify(exec)(line, { env })).stdout);
    statuses.push(...(answer.notifications ?? [answer]).map(({ status }) => status));
  }
  assert.deepEqual(statuses, ["accepted", "accepted", "accepted", "refused"]);
  await eventually(() =>
    assert.deepEqual(reader.pushed().sort(), ["Loan at risk", "Loan at risk", "Version 2 is live"]),
  );
});

test("a channel sees why a push failed and sends it again, and nobody else can", async () => {
  const alerts = await channel();
  const reader = await alerts.join();
  reader.device.intercept(() => ({ status: 403 }));
  const { id } = await alerts.finished((await alerts.send({ title: "Again", to: reader.address })).id);
  const client = createClient({ url: relayerUrl, token: alerts.token });
  assert.deepEqual(await client.failures(alerts.address, id), [{ service: "other", reason: "HTTP 403", count: 1 }]);
  assert.equal((await reader.call("GET", `${alerts.path}/notifications/${id}/failures`)).http, 403);
  assert.equal((await reader.call("POST", `${alerts.path}/notifications/${id}/retry`)).http, 403);

  reader.device.intercept(undefined);
  assert.deepEqual(await client.retry(alerts.address, id), { devices: 1 });
  assert.partialDeepStrictEqual((await alerts.finished(id)).pushes, { accepted: 1, failed: 0 });
  assert.deepEqual(await client.retry(alerts.address, id), { devices: 0 });
});
