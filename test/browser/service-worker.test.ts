// A headless browser offers no way to click a notification, so these tests give the worker a scope of their own.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pushPayload } from "../../relayer/delivery/payload.ts";
import { messagePayload, WORKER_SCOPE } from "../../relayer/transports/webpush/payload.ts";

const SCOPE = "https://relayer.example/";
const listeners = new Map<string, (event: object) => void>();
const shown: (NotificationOptions & { title: string })[] = [];
const opened: string[] = [];

Object.assign(globalThis, {
  self: {
    addEventListener: listeners.set.bind(listeners),
    registration: {
      scope: SCOPE,
      getNotifications: async ({ tag }) => shown.filter((each) => each.tag === tag).slice(-1),
      showNotification: async (title: string, options: NotificationOptions) => shown.push({ title, ...options }),
    },
    clients: { matchAll: async () => [], openWindow: async (url: string) => opened.push(url) },
  },
});
await import("../../sdk/service-worker.ts");

function dispatch(type: string, event: object): Promise<unknown> {
  return new Promise((waitUntil) => listeners.get(type)?.({ ...event, waitUntil }));
}

async function push(text: string | null) {
  await dispatch("push", { data: text === null ? null : { json: () => JSON.parse(text) } });
  assert.equal(shown.length, 1);
  return shown.pop();
}

async function click(navigate: unknown) {
  const notification = await push(JSON.stringify({ web_push: 8030, notification: { title: "Paid", navigate } }));
  await dispatch("notificationclick", { notification: { ...notification, close() {} } });
  return opened.pop();
}

test("a push that cannot be read still shows a notification", async () => {
  for (const text of [null, "", "not JSON", "null", "[]", '{"notification":7}', '{"notification":{"title":{}}}']) {
    assert.equal((await push(text))?.title, "New notification");
  }
});

test("a click opens the notification's web link", async () => {
  for (const link of ["https://app.example/loan?id=1", "http://app.example/"]) assert.equal(await click(link), link);
});

test("any other link opens the inbox instead", async () => {
  for (const link of ["javascript:alert(1)", "data:text/html,x", "ethereum:0x00", "https://", "/path", 7, undefined]) {
    assert.equal(await click(link), SCOPE);
  }
});

test("every kind of push with no link opens the device's site, or the worker's scope if that is not known", async () => {
  const entry = { id: "1", channel: `0x${"1".repeat(40)}`, channelName: "Loans", title: "Paid", body: "" };
  const contents = [
    { kind: "notification", entry },
    { kind: "withdrawal", entry },
    { kind: "digest", entries: [entry], total: 1 },
  ];
  for (const [home, expected] of [
    ["https://app.example/", "https://app.example/"],
    [WORKER_SCOPE, SCOPE],
  ]) {
    for (const content of contents) {
      const notification = await push(
        messagePayload(content, { inboxUrl: "https://elsewhere.example/", home, maxBytes: 2800 }),
      );
      assert.notEqual(notification.title, "New notification");
      await dispatch("notificationclick", { notification: { ...notification, close() {} } });
      assert.equal(opened.pop(), expected, content.kind);
    }
  }
});

test("only a new push of a topic alerts again, and the newest stays, however a burst is ordered", async () => {
  const pushOf = (id: string, [at, chain_id, seq]: number[], channel = `0x${"1".repeat(40)}`) => {
    const outgoing = { id, channel, content: { title: id, body: "", topic: "loan" }, at, chain_id, seq };
    const payload = pushPayload(outgoing, { inboxUrl: SCOPE, maxBytes: 2800 });
    return dispatch("push", { data: { json: () => JSON.parse(payload) } });
  };
  await Promise.all([
    pushOf("first", [100, 0, 9]),
    pushOf("third", [100, 0, 11]),
    pushOf("second", [100, 0, 10]),
    pushOf("third", [100, 0, 11]),
    pushOf("fourth", [101, 0, 2]),
    pushOf("of a chain", [100, 1, 5000]),
    pushOf("of another channel", [1, 0, 1], `0x${"2".repeat(40)}`),
  ]);
  const calls = shown.splice(0);
  assert.deepEqual(
    calls.map(({ data, renotify, silent }) => [data.id, renotify && !silent ? "alerts" : "quiet"].join(" ")),
    [
      "first alerts",
      "third alerts",
      "third quiet",
      "third quiet",
      "fourth alerts",
      "fourth quiet",
      "of another channel alerts",
    ],
  );
  assert.equal(new Set(calls.map(({ tag }) => tag)).size, 2);
});

test("a withdrawal silently replaces its notification, and gives way to whatever comes next", async () => {
  const channel = `0x${"1".repeat(40)}`;
  const send = (kind: string, id: string, second?: number) => {
    const entry = { id, channel, channelName: "Loans", title: id, body: "" };
    const topic = second && { name: "loan", position: [second, 1, 0, 0] };
    const payload = messagePayload({ kind, entry, topic }, { inboxUrl: SCOPE, maxBytes: 2800 });
    return dispatch("push", { data: { json: () => JSON.parse(payload) } });
  };
  for (const push of [
    ["notification", "plain"],
    ["withdrawal", "plain"],
    ["notification", "plain"],
    ["notification", "orphan", 100],
    ["withdrawal", "orphan", 100],
    ["notification", "earlier", 99],
    ["withdrawal", "earliest", 98],
  ]) {
    await send(...push);
  }
  assert.deepEqual(
    shown
      .splice(0)
      .map(({ title, renotify, silent }) => `${title}${silent ? ", silent" : ""}${renotify ? ", again" : ""}`),
    [
      "plain",
      "Withdrawn: plain, silent",
      "plain, again",
      "orphan, again",
      "Withdrawn: orphan, silent",
      "earlier, again",
      "earlier, silent",
    ],
  );
});
