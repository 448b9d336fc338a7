import assert from "node:assert/strict";
import { createECDH, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createSecureServer } from "node:http2";
import { test } from "node:test";
import { decrypt } from "../../../devnet/push-service/decrypt.ts";
import { Gates } from "../../../relayer/delivery/gates.ts";
import { WebPushClient } from "../../../relayer/transports/webpush/client.ts";
import { generateVapidKey } from "../../../relayer/transports/webpush/keys.ts";
import { PushThreads } from "../../../relayer/transports/webpush/threads.ts";
import { selfSignedCertificate } from "../transports/webpush/certificate.ts";

const STREAMS = 50;
/** Long enough for a busy machine to fill a window in one round trip. */
const ROUND_TRIP_MS = 400;

test("a distant service gets ever more pushes at once, within its limit on streams, each with its own text", async (t) => {
  const tls = selfSignedCertificate("localhost");
  const [pair, auth] = [createECDH("prime256v1"), randomBytes(16)];
  const keys = { p256dh: pair.generateKeys("base64url"), auth: auth.toString("base64url") };
  const seen = { open: 0, most: 0, connections: 0, requests: 0, samples: new Map<string, string>() };
  const server = createSecureServer(
    { ...tls, settings: { maxConcurrentStreams: STREAMS } },
    async (request, response) => {
      const body = Buffer.concat(await request.toArray());
      if (seen.requests++ % 20 === 0) seen.samples.set(request.url, decrypt(body, pair, auth).toString());
      seen.most = Math.max(seen.most, ++seen.open);
      setTimeout(() => {
        seen.open--;
        response.writeHead(201).end();
      }, ROUND_TRIP_MS);
    },
  );
  server.on("session", () => seen.connections++);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `https://localhost:${server.address().port}`;

  const key = generateVapidKey();
  const policy = { extraHosts: [], allowLoopback: true };
  const options = { subject: "mailto:ops@example.com", vapidKeys: [key], policy, ca: tls.cert, timeoutMs: 600_000 };
  const [alerts, bulk] = [
    new WebPushClient(options),
    new PushThreads({ ...options, threads: 2, onError: assert.ifError }),
  ];
  t.after(() => Promise.all([alerts.close(), bulk.close()]).then(() => void server.close()));
  const gates = new Gates({ alerts, bulk }, new AbortController().signal);

  const outcomes = [];
  for (let set = 0; set < 40 && seen.most <= 128; set++) {
    const pushes = Array.from({ length: 300 }, (_, index) => {
      const id = `/${set}/${index}`;
      const device = { id, endpoint: origin + id, ...keys, vapidPublicKey: key.publicKey };
      return { device, message: () => ({ payload: `For ${id}`, ttl: 60, urgency: "high" }) };
    });
    const passage = gates.send(origin, { pushes, channel: "a", kind: "bulk", urgent: true, repeated: false });
    outcomes.push(passage.outcomes);
    await outcomes.at(-2);
  }

  const all = (await Promise.all(outcomes)).flat();
  assert.deepEqual([new Set(all.map(({ outcome }) => outcome)), all.length], [new Set(["accepted"]), seen.requests]);
  t.diagnostic(`${seen.most} in flight on ${seen.connections} connections, of ${seen.requests}`);
  assert.ok(seen.most > 128, `${seen.most} in flight`);
  assert.ok(seen.connections >= seen.most / STREAMS && seen.connections < 40, `${seen.connections} connections`);
  for (const [path, text] of seen.samples) assert.equal(text, `For ${path}`);
});
