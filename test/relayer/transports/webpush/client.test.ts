import assert from "node:assert/strict";
import { once } from "node:events";
import { createSecureServer, type Http2ServerResponse } from "node:http2";
import { after, type TestContext, test } from "node:test";
import { startPushService } from "../../../../devnet/push-service/index.ts";
import {
  type PushMessage,
  WebPushClient,
  type WebPushClientOptions,
} from "../../../../relayer/transports/webpush/client.ts";
import { generateVapidKey } from "../../../../relayer/transports/webpush/keys.ts";
import { selfSignedCertificate } from "./certificate.ts";

const [key, olderKey] = [generateVapidKey(), generateVapidKey()];
const message: PushMessage = { payload: "Liquidation in 5 min ⚠️", ttl: 60, urgency: "high" };
const accepted = { outcome: "accepted" };
const tls = selfSignedCertificate("push.test");
const service = await startPushService({ port: 0 });
after(() => service.stop());

/** Every name resolves to loopback, so no test can leave this machine. */
function createSender(t: TestContext, options: Partial<WebPushClientOptions> = {}) {
  const sender = new WebPushClient({
    subject: "mailto:ops@example.com",
    vapidKeys: [key, olderKey],
    policy: { extraHosts: ["push.test"], allowLoopback: true },
    lookup: (_name, _options, callback) => callback(null, "127.0.0.1", 4),
    ca: tls.cert,
    ...options,
  });
  t.after(() => sender.close());
  return sender;
}

function subscribe(vapidPublicKey = key.publicKey, at = service) {
  const device = at.createDevice(vapidPublicKey);
  const { endpoint, keys } = device.subscription;
  return { device, target: { endpoint, ...keys, vapidPublicKey } };
}

async function startHttp2Server(
  t: TestContext,
  handle = (_request, response) => response.writeHead(201).end(),
  settings = {},
) {
  const seen = { connections: 0, requests: [] as string[] };
  const server = createSecureServer({ ...tls, allowHTTP1: true, settings }, (request, response) => {
    seen.requests.push(`${request.httpVersion} ${request.url}`);
    request.resume().on("end", () => handle(request, response));
  });
  server.on("connection", () => seen.connections++);
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => void server.close());
  const { port } = server.address();
  return { seen, port, target: { ...subscribe().target, endpoint: `https://push.test:${port}/w/?token=a%2bb%3D` } };
}

test("a message arrives with its TTL, its urgency and a digest of its topic", async (t) => {
  const sender = createSender(t);
  const [{ device, target }, other] = [subscribe(), subscribe()];
  const topical = { ...message, topic: "health factor of 0xabc…" };
  for (const to of [target, target, other.target]) assert.deepEqual(await sender.send(to, topical), accepted);

  const { topic, ...first } = await device.next();
  assert.deepEqual(first, { text: message.payload, ttl: 60, urgency: "high" });
  assert.match(topic, /^[\w-]{32}$/);
  assert.equal((await device.next()).topic, topic);
  assert.notEqual((await other.device.next()).topic, topic);
});

test("the TTL is kept within what every service takes", async (t) => {
  const sender = createSender(t);
  const { device, target } = subscribe();
  for (const ttl of [0, 1.5, 1e21]) await sender.send(target, { ...message, ttl });
  const granted = device.received.map(({ ttl }) => ttl);
  assert.deepEqual(granted, [1, 1, 2_419_200]);
});

test("each device gets a token for its own service and its own key", async (t) => {
  const sender = createSender(t);
  const second = await startPushService({ port: 0 });
  t.after(() => second.stop());
  for (const { target } of [subscribe(), subscribe(key.publicKey, second), subscribe(olderKey.publicKey)]) {
    assert.deepEqual(await sender.send(target, message), accepted);
  }
});

test("a mismatched VAPID pair is refused at start", (t) => {
  assert.throws(() => createSender(t, { vapidKeys: [{ ...key, publicKey: olderKey.publicKey }] }), /does not belong/);
});

test("what cannot be sent is rejected, not thrown", async (t) => {
  const sender = createSender(t);
  const { device, target } = subscribe();
  const cases = [
    [{ ...target, endpoint: "junk" }, message, /not an https URL/],
    [{ ...target, p256dh: "AAAA" }, message, /not valid/],
    [{ ...target, vapidPublicKey: generateVapidKey().publicKey }, message, /not configured/],
    [{ ...target, vapidPublicKey: olderKey.publicKey }, message, /HTTP 403: VapidPkHashMismatch/],
    [target, { ...message, payload: "é".repeat(1401) }, /2802 bytes/],
    [target, { ...message, ttl: Number.NaN }, /TTL is not a number/],
  ] as const;
  for (const [to, content, cause] of cases) {
    const result = await sender.send(to, content);
    assert.equal(result.outcome, "rejected");
    assert.match(result.reason, cause);
  }
  assert.deepEqual(device.received, []);
});

test("a passing error means retry, and only the service's word means gone", async (t) => {
  const sender = createSender(t);
  const { device, target } = subscribe();
  device.intercept(() => ({ status: 500, headers: { "retry-after": "7" } }));
  const retry = { outcome: "retry", reason: "HTTP 500", scope: "service", retryAfterSeconds: 7 };
  assert.deepEqual(await sender.send(target, message), retry);

  device.intercept(() => new Promise(() => {}));
  const timedOut = await createSender(t, { timeoutMs: 50 }).send(target, message);
  assert.equal(timedOut.outcome, "retry");
  assert.match(timedOut.reason, /no answer within 50 ms/);

  device.intercept(undefined);
  assert.deepEqual(await sender.send(target, message), accepted);
  device.expire();
  assert.deepEqual(await sender.send(target, message), { outcome: "gone" });
});

test("a redirect is not followed", async (t) => {
  const [{ device, target }, elsewhere] = [subscribe(), subscribe()];
  device.intercept(() => ({ status: 307, headers: { location: elsewhere.target.endpoint } }));
  assert.deepEqual(await createSender(t).send(target, message), { outcome: "rejected", reason: "HTTP 307" });
  assert.deepEqual(elsewhere.device.received, []);
});

test("sends to a stalled service are bounded, spare other services, and end on close", async (t) => {
  const sender = createSender(t, { timeoutMs: 120_000 });
  const { device, target } = subscribe();
  device.intercept(() => new Promise(() => {}));
  const held = Array.from({ length: 2048 }, () => sender.send(target, message));
  assert.match((await sender.send(target, message)).reason, /too many sends/);
  assert.deepEqual(await sender.send((await startHttp2Server(t)).target, message), accepted);

  await sender.close();
  const results = [...(await Promise.all(held)), await sender.send(target, message)];
  assert.deepEqual(new Set(results.map(({ outcome }) => outcome)), new Set(["retry"]));
});

test("HTTP/2 carries concurrent sends on one connection, with the query untouched", async (t) => {
  const sender = createSender(t);
  const { seen, target } = await startHttp2Server(t);
  const results = await Promise.all(Array.from({ length: 50 }, () => sender.send(target, message)));
  assert.deepEqual(results, Array(50).fill(accepted));
  assert.deepEqual(seen, { connections: 1, requests: Array(50).fill("2.0 /w/?token=a%2bb%3D") });
});

test("sends beyond a service's limit on streams take more connections", async (t) => {
  const sender = createSender(t);
  const waiting: Http2ServerResponse[] = [];
  const answerTogether = (_request, response) => {
    if (waiting.push(response) === 20) for (const held of waiting) held.writeHead(201).end();
  };
  const { seen, target } = await startHttp2Server(t, answerTogether, { maxConcurrentStreams: 5 });
  const results = await Promise.all(Array.from({ length: 20 }, () => sender.send(target, message)));
  assert.deepEqual(results, Array(20).fill(accepted));
  assert.ok(seen.connections >= 4 && seen.connections < 20, `${seen.connections} connections`);
});

test("the status stands when the answer's body never ends", async (t) => {
  const { target } = await startHttp2Server(t, (_request, response) => response.writeHead(410).write("x".repeat(1e5)));
  assert.deepEqual(await createSender(t, { timeoutMs: 600_000 }).send(target, message), { outcome: "gone" });
});

test("an untrusted certificate gets no request", async (t) => {
  const { seen, target } = await startHttp2Server(t);
  const result = await createSender(t, { ca: undefined }).send(target, message);
  assert.equal(result.outcome, "retry");
  assert.match(result.reason, /self-signed certificate/);
  assert.deepEqual(seen.requests, []);
});

test("outside dev mode, no connection is made to loopback, by name or by number", async (t) => {
  const { seen, port, target } = await startHttp2Server(t);
  const sender = createSender(t, { policy: { extraHosts: ["push.test", "127.0.0.1"], allowLoopback: false } });
  assert.match((await sender.send(target, message)).reason, /push.test resolves to 127.0.0.1, not a public address/);
  const byNumber = await sender.send({ ...target, endpoint: `https://127.0.0.1:${port}/a` }, message);
  assert.match(byNumber.reason, /only dev mode allows/);

  assert.deepEqual(await createSender(t).send(target, message), accepted);
  assert.equal(seen.connections, 1, "only the dev-mode sender connected");
});
