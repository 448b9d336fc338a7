import assert from "node:assert/strict";
import { after, type TestContext, test } from "node:test";
import type { Worker } from "node:worker_threads";
import { startPushService } from "../../../../devnet/push-service/index.ts";
import type { PushDevice, PushMessage, PushResult } from "../../../../relayer/transports/webpush/client.ts";
import { generateVapidKey } from "../../../../relayer/transports/webpush/keys.ts";
import { PushThreads, type PushThreadsOptions } from "../../../../relayer/transports/webpush/threads.ts";
import { eventually } from "../../../support/wait.ts";

const key = generateVapidKey();
const message: PushMessage = { payload: "Epoch 12 has ended", ttl: 60, urgency: "normal" };
const service = await startPushService({ port: 0 });
after(() => service.stop());

function start(t: TestContext, options: Partial<PushThreadsOptions> = {}) {
  const workers: Worker[] = [];
  const onWorker = (worker: Worker) => workers.push(worker);
  process.on("worker", onWorker);
  const threads = new PushThreads({
    subject: "mailto:ops@example.com",
    vapidKeys: [key],
    policy: { extraHosts: [], allowLoopback: true },
    timeoutMs: 600_000,
    threads: 2,
    engine: "native",
    onError: assert.ifError,
    ...options,
  });
  t.after(() => {
    process.off("worker", onWorker);
    return threads.close();
  });

  const send = (targets: PushDevice[]) => {
    const results = targets.map(() => Promise.withResolvers<PushResult>());
    const sends = targets.map((device, index) => ({ device, message, index }));
    threads.sendEach(sends, (result, { index }) => results[index].resolve(result));
    return Promise.all(results.map(({ promise }) => promise));
  };
  const outcomes = async (targets: PushDevice[]) => (await send(targets)).map(({ outcome }) => outcome);
  return { threads, workers, send, outcomes };
}

function subscribe() {
  const device = service.createDevice(key.publicKey);
  const { endpoint, keys } = device.subscription;
  return { device, target: { endpoint, ...keys, vapidPublicKey: key.publicKey } };
}

/** A device whose service takes its pushes and never answers. */
function stalled() {
  const held = { ...subscribe(), requests: 0 };
  held.device.intercept(() => new Promise(() => held.requests++));
  return held;
}

test("a thread that gets to its sends too late makes none of them", async (t) => {
  const { threads } = start(t);
  const { device, target } = subscribe();
  const sendBy = (leaveBy) =>
    new Promise((resolve) => threads.sendEach([{ device: target, message }], resolve, undefined, leaveBy));
  assert.deepEqual(await sendBy(Date.now() - 1), { outcome: "overdue" });
  assert.deepEqual(await sendBy(Date.now() + 600_000), { outcome: "accepted" });
  assert.equal(device.received.length, 1);
});

test("each device gets its own result, and no two messages share a key or a salt, across threads", async (t) => {
  const { workers, outcomes } = start(t);
  const all = Array.from({ length: 600 }, subscribe);
  const bodies: Buffer[] = [];
  for (const [index, { device }] of all.entries()) {
    device.intercept(({ body }) => {
      bodies.push(body);
      return index % 7 === 0 ? { status: 410 } : undefined;
    });
  }

  const expected = all.map((_, index) => (index % 7 === 0 ? "gone" : "accepted"));
  assert.deepEqual(await outcomes(all.map(({ target }) => target)), expected);
  assert.equal(workers.length, 2);
  assert.equal(all[1].device.received[0].text, message.payload);
  assert.equal(new Set(bodies.map((body) => body.toString("hex", 0, 16))).size, 600);
  assert.equal(new Set(bodies.map((body) => body.toString("hex", 21, 86))).size, 600);
});

test("messages that differ in any one field stay apart, and each send has left before its result", async (t) => {
  const { threads } = start(t);
  const changes = [{}, {}, { ttl: 61 }, {}, { urgency: "high" }, {}, { topic: "loan" }, {}, { payload: "Other" }];
  const all = changes.map((change) => ({ ...subscribe(), message: { ...message, ...change } }));
  const events: unknown[] = [];
  const sends = all.map(({ target, message }) => ({ device: target, message }));
  threads.sendEach(
    sends,
    ({ outcome }) => events.push(outcome),
    (count) => events.push(count),
  );
  await eventually(() => events.length > all.length);
  assert.deepEqual(events, [all.length, ...all.map(() => "accepted")]);
  for (const { device, message } of all) {
    const [{ text, ttl, urgency, topic }] = device.received;
    assert.deepEqual([text, ttl, urgency, !topic], [message.payload, message.ttl, message.urgency, !message.topic]);
  }
});

test("small batches start one thread between them", async (t) => {
  const { workers, outcomes } = start(t);
  await Promise.all([outcomes([subscribe().target]), outcomes([subscribe().target])]);
  assert.equal(workers.length, 1);
});

test("a thread that dies gives its sends back, and another takes its place", async (t) => {
  const { workers, outcomes } = start(t, { threads: 1 });
  const held = stalled();
  const lost = outcomes([held.target, held.target]);
  await eventually(() => held.requests === 2);
  await workers[0].terminate();
  assert.deepEqual(await lost, ["retry", "retry"]);

  held.device.intercept(undefined);
  assert.deepEqual(await outcomes([held.target]), ["accepted"]);
  assert.equal(workers.length, 2);
});

test("a thread that cannot start says why, and loses no send", async (t) => {
  const errors: unknown[] = [];
  const vapidKeys = [{ ...key, publicKey: generateVapidKey().publicKey }];
  const { outcomes } = start(t, { vapidKeys, onError: (error) => errors.push(error) });
  assert.deepEqual(await outcomes([subscribe().target]), ["retry"]);
  assert.match(String(errors), /does not belong/);
});

test("closing ends the sends in flight and later ones, and starts no thread", async (t) => {
  const { threads, workers, outcomes } = start(t);
  const held = stalled();
  const inFlight = outcomes([held.target]);
  await eventually(() => held.requests === 1);
  await threads.close();
  assert.deepEqual([await inFlight, await outcomes([held.target])], [["retry"], ["retry"]]);
  assert.equal(workers.length, 1);
});

test("the endpoint policy holds on a thread", async (t) => {
  const { send } = start(t, { policy: { extraHosts: [], allowLoopback: false } });
  const { device, target } = subscribe();
  const [result] = await send([target]);
  assert.match(result.reason, /only dev mode allows/);
  assert.deepEqual(device.received, []);
});
