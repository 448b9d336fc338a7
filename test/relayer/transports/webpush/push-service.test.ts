import assert from "node:assert/strict";
import { createECDH, randomBytes, randomUUID, sign } from "node:crypto";
import { on, once } from "node:events";
import { after, test } from "node:test";
import ece from "http_ece";
import { generateRequestDetails } from "web-push";
import { WebSocket } from "ws";
import { startPushService } from "../../../../devnet/push-service/index.ts";
import { generateVapidKey, vapidSigningKey } from "../../../../relayer/transports/webpush/keys.ts";

const key = generateVapidKey();
const vapidDetails = { subject: "mailto:ops@example.com", ...key };
const service = await startPushService({ port: 0 });
after(() => service.stop());

/** Posts what the `web-push` library builds. Its own transport speaks only HTTPS. A null header is left out. */
async function post(subscription, text: string | null, { headers = {}, body = undefined, ...options } = {}) {
  const request = generateRequestDetails(subscription, text, { vapidDetails, TTL: 60, ...options });
  const merged = Object.entries({ ...request.headers, "Content-Length": null, ...headers });
  const response = await fetch(request.endpoint, {
    method: "POST",
    headers: merged.filter(([, value]) => value !== null),
    body: body ?? request.body,
  });
  const answer = await response.text();
  return answer ? `${response.status} ${JSON.parse(answer).reason}` : `${response.status}`;
}

function authorization(claims: object, signer = key) {
  const valid = { aud: service.url, exp: Math.floor(Date.now() / 1000) + 3600, sub: vapidDetails.subject };
  const parts = [{ alg: "ES256" }, { ...valid, ...claims }];
  const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
  const signature = sign("sha256", Buffer.from(signed), { key: vapidSigningKey(signer), dsaEncoding: "ieee-p1363" });
  return { headers: { Authorization: `vapid t=${signed}.${signature.toString("base64url")}, k=${key.publicKey}` } };
}

/** Firefox's side of the WebSocket. */
async function connect(uaid?: string) {
  const socket = new WebSocket(service.webSocketUrl, "push-notification");
  const frames = on(socket, "message");
  const read = async () => JSON.parse((await frames.next()).value[0]);
  const ask = (frame: object) => {
    socket.send(JSON.stringify(frame));
    return read();
  };
  await once(socket, "open");
  const hello = await ask({ messageType: "hello", use_webpush: true, broadcasts: {}, uaid });
  return { socket, read, ask, uaid: hello.uaid };
}

async function register(browser) {
  const [channelID, pair, auth] = [randomUUID(), createECDH("prime256v1"), randomBytes(16)];
  const keys = { p256dh: pair.generateKeys("base64url"), auth: auth.toString("base64url") };
  const { pushEndpoint } = await browser.ask({ messageType: "register", channelID, key: `${key.publicKey}=` });
  const open = ({ data }) =>
    ece
      .decrypt(Buffer.from(data, "base64url"), { version: "aes128gcm", privateKey: pair, authSecret: auth })
      .toString();
  return { channelID, subscription: { endpoint: pushEndpoint, keys }, open };
}

test("a device decrypts what the web-push library sends, in order", async () => {
  const device = service.createDevice(key.publicKey);
  const early = device.next();
  assert.equal(await post(device.subscription, "héllo", { urgency: "low", topic: "news" }), "201");
  assert.equal(await post(device.subscription, null), "201");
  assert.equal(await post(device.subscription, "x".repeat(3993)), "201");

  assert.deepEqual(await early, { text: "héllo", ttl: 60, urgency: "low", topic: "news" });
  assert.equal((await device.next()).text, "");
  assert.equal((await device.next()).text.length, 3993);
});

test("whatever a vendor would refuse is refused", async () => {
  const { subscription, received } = service.createDevice(key.publicKey);
  const now = Math.floor(Date.now() / 1000);
  const badClaims = [
    { aud: `${service.url}/` },
    ...[undefined, now - 1, now + 48 * 3600, `${now + 60}`].map((exp) => ({ exp })),
    ...[undefined, "mailto:me@localhost", "me@example.com"].map((sub) => ({ sub })),
  ];
  const cases = [
    [{ headers: { Authorization: null } }, "401 BadAuthorizationHeader"],
    [{ vapidDetails: { ...vapidDetails, ...generateVapidKey() } }, "403 VapidPkHashMismatch"],
    [authorization({}, generateVapidKey()), "403 BadJwtToken"],
    ...badClaims.map((claims) => [authorization(claims), "403 BadJwtToken"]),
    ...[null, "0", "1.5"].map((TTL) => [{ headers: { TTL } }, "400 BadTtl"]),
    [{ headers: { Urgency: "now" } }, "400 BadUrgency"],
    ...["a b", "a".repeat(13), "a".repeat(36)].map((Topic) => [{ headers: { Topic } }, "400 BadWebPushTopic"]),
    [{ body: Buffer.alloc(4097) }, "413 PayloadTooLarge"],
    [{ body: Buffer.alloc(200) }, "400 BadWebPushRequest"],
    [{ headers: { "Content-Encoding": "aesgcm" } }, "400 BadWebPushRequest"],
    [{ headers: { Encryption: "salt=abc" } }, "400 BadWebPushRequest"],
  ];
  for (const [fault, answer] of cases)
    assert.equal(await post(subscription, "a", fault), answer, JSON.stringify(fault));
  assert.equal(await post({ ...subscription, endpoint: `${service.url}/push/nobody` }, "a"), "404 BadPath");

  assert.deepEqual(received, []);
  assert.equal(await post(subscription, "a", authorization({})), "201");
});

test("an interceptor holds a POST until it lets go", async () => {
  const device = service.createDevice(key.publicKey);
  const [seen, release] = [Promise.withResolvers(), Promise.withResolvers()];
  device.intercept(({ text }) => {
    seen.resolve(text);
    return release.promise;
  });
  const answer = post(device.subscription, "held");
  assert.equal(await seen.promise, "held");
  assert.equal(device.received.length, 0);

  release.resolve(undefined);
  assert.equal(await answer, "201");
  assert.equal(device.received.length, 1);
});

test("a browser that was away gets what is unacknowledged, unexpired and not replaced", async (t) => {
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
  const browser = await connect();
  const { channelID, subscription, open } = await register(browser);
  await post(subscription, "acknowledged");
  const live = await browser.read();
  assert.deepEqual([open(live), live.channelID], ["acknowledged", channelID]);
  browser.socket.send(JSON.stringify({ messageType: "ack", updates: [{ channelID, version: live.version }] }));
  await post(subscription, "unacknowledged");
  browser.socket.close();
  await once(browser.socket, "close");

  await post(subscription, "expired", { TTL: 1 });
  await post(subscription, "old price", { topic: "rate" });
  await post(subscription, "new price", { topic: "rate" });
  t.mock.timers.tick(2000);

  const back = await connect(browser.uaid);
  assert.deepEqual([open(await back.read()), open(await back.read())], ["unacknowledged", "new price"]);
  assert.deepEqual(await back.ask({}), {});
});

test("a browser's subscription is gone once it unregisters, or the service forgets it", async () => {
  const browser = await connect();
  const [first, second] = [await register(browser), await register(browser)];
  await browser.ask({ messageType: "unregister", channelID: first.channelID });
  assert.equal(await post(first.subscription, "a"), "410 Unregistered");
  assert.equal(await post(second.subscription, "a"), "201");

  service.forgetBrowsers();
  assert.equal(await post(second.subscription, "a"), "410 Unregistered");
  assert.notEqual((await connect(browser.uaid)).uaid, browser.uaid);
});
