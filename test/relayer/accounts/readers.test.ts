import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { after, describe, test } from "node:test";
import pg from "pg";
import { createSiweMessage } from "viem/siwe";
import { createClient } from "../../../sdk/client.ts";
import { newKey, openSite } from "../../support/hubless.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";

/** All that a reader's token may open. Any other route that takes a token must refuse it. */
const OPEN = [
  "GET /v1/account",
  "POST /v1/auth/logout",
  "POST /v1/pairings",
  "GET /v1/sign-ins",
  "DELETE /v1/sign-ins/:id",
  ...["GET", "POST"].flatMap((method) => [`${method} /v1/devices`, `${method} /v1/destinations`]),
  "DELETE /v1/devices/:id",
  "POST /v1/devices/:id/test",
  "PATCH /v1/destinations/:id",
  "DELETE /v1/destinations/:id",
  "POST /v1/destinations/:id/test",
  "POST /v1/destinations/:id/verify",
  "GET /v1/inbox",
  "GET /v1/inbox/unread",
  "GET /v1/inbox/stream",
  "POST /v1/inbox/read",
  "GET /v1/subscriptions",
  "PUT /v1/subscriptions/:channel",
  "DELETE /v1/subscriptions/:channel",
];

describe("sign-ins for reader sites", { skip: withoutPostgres() }, async () => {
  const postgres = await startPostgres();
  const [site, owner] = [await openSite(postgres.url), newKey()];
  const [url, channel] = [site.url, owner.address];
  const start = (signIn) => site.start({ channels: [{ address: channel, name: "Loans" }], pushCompat: {}, signIn });

  const routes = [];
  const watch = ({ fastify }) => fastify.addHook("onRoute", (route) => void routes.push({ ...route }));
  subscribe("fastify.initialization", watch);
  await start({ readerDomains: ["app.test", "localhost:5173"], domains: ["admin.test"] });
  unsubscribe("fastify.initialization", watch);
  after(() => site.stop().then(postgres.stop));

  async function ask(method, path, { token, origin, body }) {
    const headers = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(origin && { origin }),
      ...(body && { "content-type": "application/json" }),
    };
    const response = await fetch(url + path, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    return { response, json: /json/.test(response.headers.get("content-type")) ? JSON.parse(text) : {} };
  }
  async function signedIn(domain, origin?) {
    const { nonce } = (await ask("GET", "/v1/auth/nonce", {})).json;
    const message = createSiweMessage({ domain, uri: url, address: channel, version: "1", chainId: 1, nonce });
    const body = { message, signature: await owner.signMessage({ message }) };
    const { json } = await ask("POST", "/v1/auth/login", { origin, body });
    return createClient({ url, token: json.token ?? assert.fail(json.detail) });
  }
  const isReader = async (client) => (await client.account()).reader === true;
  const admin = await signedIn("admin.test");

  test("it subscribes, reads, is pushed, keeps its destinations and pairs a phone", async () => {
    const reader = await signedIn("app.test");
    assert.deepEqual(await reader.account(), { address: channel, channels: [], reader: true });
    await reader.subscribe(channel);
    const device = site.pushService.createDevice((await reader.config()).vapidPublicKey);
    const { id } = await reader.addDevice(device.subscription);
    await admin.send(channel, { title: "Hello" });
    assert.equal(JSON.parse((await device.next()).text).notification.title, "Hello");
    assert.equal((await reader.inbox()).notifications[0].title, "Hello");
    assert.equal((await reader.updateDestination(id, { minUrgency: "high" })).minUrgency, "high");

    const phone = createClient({ url });
    await phone.pair((await reader.createPairing()).code);
    assert.ok(await isReader(phone));
    const [own, ...others] = await reader.signIns();
    assert.partialDeepStrictEqual(own, { site: "app.test", reader: true, paired: false });
    assert.equal(others.length, 2);
    for (const other of others) await assert.rejects(reader.endSignIn(other.id), { code: "reader-only" });
    await reader.endSignIn(own.id);
    assert.deepEqual(await admin.devices(), []);
  });

  test("every other route refuses its token, or gives no more for it than for none", async () => {
    const { token } = await signedIn("app.test");
    const { id: notification } = await admin.send(channel, { title: "Report" });
    const bodies = [{}, { title: "Forged" }, { notifications: [{ title: "Forged" }] }, { name: "Stolen" }];
    const named = routes.flatMap((route) => [route.method].flat().map((method) => ({ ...route, method })));
    assert.deepEqual(
      OPEN.filter((name) => !named.some(({ method, url }) => name === `${method} ${url}`)),
      [],
    );

    const refused = [];
    for (const { method, url: pattern, schema = {} } of named) {
      const name = `${method} ${pattern}`;
      if (OPEN.includes(name) || !/^(GET|POST|PUT|PATCH|DELETE)$/.test(method)) continue;
      const valid = (shape, tried) => tried.find((one) => shape?.safeParse(one).success) ?? tried[0];
      const path = pattern.replace(/:(\w+)/g, (_, key) =>
        valid(schema.params?.shape?.[key], [key === "id" ? notification : channel, randomUUID(), channel]),
      );
      const query = new URLSearchParams(valid(schema.querystring, [{ channel }, { account: channel }, {}]));
      const body = method === "GET" || !schema.body ? undefined : valid(schema.body, bodies);
      const answerTo = async (token) => {
        const { response, json } = await ask(method, `${path}?${query}`, { token, body });
        return `${name} ${response.status} ${json.code}`;
      };
      if (!schema.security) assert.equal(await answerTo(token), await answerTo(undefined));
      else {
        assert.equal(await answerTo(token), `${name} 403 reader-only`);
        refused.push(name);
      }
    }
    assert.ok(refused.includes("POST /v1/channels/:address/keys") && named.some(({ url }) => url.startsWith("/apis")));
    assert.deepEqual(await admin.apiKeys(channel), []);
  });

  test("the site counts however it is spelt, also on loopback in dev mode, and whatever site its page names", async () => {
    for (const [domain, origin, expected] of [
      ["APP.test", undefined, true],
      ["app.test:443", undefined, true],
      ["localhost:5173", undefined, true],
      ["app.test", "https://admin.test", true],
      ["admin.test", "https://app.test", true],
      [new URL(url).host, "http://localhost:5173", true],
      ["admin.test", "https://admin.test", false],
      ["localhost:3000", "null", false],
    ]) {
      assert.equal(await isReader(await signedIn(domain, origin)), expected, `${domain} from ${origin}`);
    }
    await assert.rejects(signedIn("app.test:8443"), /signIn.readerDomains/);
  });

  test("its pages may call the API", async () => {
    const allowed = async (origin) =>
      (await ask("GET", "/v1/config", { origin })).response.headers.get("access-control-allow-origin");
    assert.equal(await allowed("https://app.test"), "https://app.test");
    assert.equal(await allowed("http://app.test"), null);
  });

  test("a sign-in with no stored site keeps its rights until a reader site's page uses it", async () => {
    const old = await signedIn("admin.test");
    const database = new pg.Client(postgres.url);
    await database.connect();
    await database.query("update sign_ins set site = null where id = $1", [(await old.signIns())[0].id]);
    await database.end();
    assert.equal(await isReader(old), false);
    const stolen = { token: old.token, origin: "https://app.test", body: { name: "Stolen" } };
    assert.equal((await ask("POST", `/v1/channels/${channel}/keys`, stolen)).json.code, "reader-only");
    assert.ok(await isReader(old));
  });

  test("a sign-in that a process with the earlier config makes during a restart is limited too", async (t) => {
    const earlier = await openSite(postgres.url);
    t.after(() => earlier.stop());
    await earlier.start({ vapid: site.base.vapid, roles: ["api"], signIn: { domains: ["app.test"] } });
    const { nonce } = (await ask("GET", "/v1/auth/nonce", {})).json;
    const message = createSiweMessage({
      domain: "app.test",
      uri: url,
      address: channel,
      version: "1",
      chainId: 1,
      nonce,
    });
    const login = await fetch(`${earlier.url}/v1/auth/login`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ message, signature: await owner.signMessage({ message }) }),
    });
    const late = createClient({ url, token: (await login.json()).token });
    await assert.rejects(late.createApiKey(channel, "Late"), { code: "reader-only" });
  });

  test("moving a site to readerDomains limits the sign-ins that it has, and moving it back frees only new ones", async () => {
    const [reader, own] = [await signedIn("app.test"), await signedIn(new URL(url).host)];
    await start({ readerDomains: ["admin.test"], domains: ["app.test"] });
    await assert.rejects(admin.createApiKey(channel, "Late"), { code: "reader-only", message: /admin.test/ });
    assert.deepEqual(await Promise.all([reader, own, await signedIn("app.test")].map(isReader)), [true, false, false]);
  });
});
