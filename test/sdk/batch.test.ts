import assert from "node:assert/strict";
import { test } from "node:test";
import { BatchError, BelfryError, createClient } from "../../sdk/index.ts";
import { answerQuotaSpent, startBatchRoute } from "../support/batch-route.ts";

const TO = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const alerts = (count, body = "") => Array.from({ length: count }, (_, index) => ({ to: TO, title: `${index}`, body }));
const titles = (list) => list.map(({ title }) => title);
const ids = (entries) => entries.map(({ id }) => id);

async function start(t, fault?) {
  const { url, requests } = await startBatchRoute(t, fault);
  return { requests, send: (list) => createClient({ url, token: "bfy_key" }).sendBatch(TO, list) };
}

test("a batch is cut by count and by bytes, and keeps its order", async (t) => {
  const { send, requests } = await start(t);
  assert.deepEqual(await send([]), []);
  assert.deepEqual(ids(await send(alerts(2001))), titles(alerts(2001)));
  assert.deepEqual(
    requests.splice(0).map(({ notifications }) => notifications.length),
    [1000, 1000, 1],
  );

  const long = alerts(100, "€".repeat(8000));
  assert.deepEqual(ids(await send(long)), titles(long));
  assert.equal(requests.length, 3);
  assert.ok(requests.every(({ bytes }) => bytes <= 2 ** 20));
});

test("a lower limit is found from 413, and a notification above it is refused alone", async (t) => {
  const { send } = await start(t, ({ bytes }, response) => bytes > 5000 && response.writeHead(413).end("<html>"));
  const list = alerts(300).with(150, { to: TO, title: "Huge", body: "x".repeat(6000) });
  const entries = await send(list);
  assert.deepEqual(ids(entries), titles(list).with(150, ""));
  assert.partialDeepStrictEqual(entries[150], { status: "refused" });
});

test("when a later request fails, the error says what was sent and nothing follows", async (t) => {
  const faults = [
    [answerQuotaSpent, { status: 429, code: "send-quota-spent", retryAfterSeconds: 30 }],
    [(response) => response.destroy(), { status: 0, code: "unreachable" }],
    [(response) => response.end("<html>"), { code: "unexpected-answer" }],
    [(response) => response.end('{"notifications":[]}'), { code: "unexpected-answer" }],
  ];
  for (const [answer, expected] of faults) {
    const { send, requests } = await start(t, ({ number }, response) => number === 2 && answer(response));
    const error = await send(alerts(2500)).catch((thrown) => thrown);
    assert.ok(error instanceof BatchError && error instanceof BelfryError);
    assert.partialDeepStrictEqual({ ...error }, expected);
    assert.deepEqual([ids(error.sent), requests.length], [titles(alerts(1000)), 2]);
  }
});

test("an undefined recipient is not dropped, and a value that JSON lacks stops the whole batch", async (t) => {
  const { send, requests } = await start(t);
  await assert.rejects(send([...alerts(1000), { title: "Big", value: 1n }]), TypeError);
  await send([{ title: "Slip", to: undefined }, { title: "All" }]);
  assert.deepEqual(
    requests.map(({ notifications }) => notifications),
    [[{ title: "Slip", to: null }, { title: "All" }]],
  );
});
