import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { createSiweMessage } from "viem/siwe";
import { createClient } from "../../../sdk/client.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

const devnet = await startTestDevnet({ relayer: { limits: { devicesPerAccount: 2 } } });
after(() => devnet.stop());
const url = devnet.relayerUrl;
const [alice, bob] = devnet.users;
const { vapidPublicKey } = await createClient({ url }).config();

async function post(path, body, headers = {}) {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  const init = { method: "POST", body: text, headers: { "content-type": "application/json", ...headers } };
  const response = await fetch(url + path, init);
  return { status: response.status, type: response.headers.get("content-type"), body: await response.json() };
}

async function signed(fields = {}, signer = alice) {
  const { nonce } = await (await fetch(`${url}/v1/auth/nonce`)).json();
  const base = { address: alice.address, chainId: 1, domain: new URL(url).host, uri: url, version: "1", nonce };
  const message = createSiweMessage({ ...base, ...fields });
  return { message, signature: await signer.signMessage({ message }) };
}

test("a sign-in message works once, even when sent twice at the same time", async () => {
  const login = await signed();
  const answers = await Promise.all([post("/v1/auth/login", login), post("/v1/auth/login", login)]);
  assert.deepEqual(answers.map(({ status }) => status).sort(), [200, 401]);
  const { token } = answers.find(({ status }) => status === 200).body;
  assert.deepEqual(await createClient({ url, token }).inbox(), { notifications: [], next: null });
});

test("a sign-in is refused with its cause", async () => {
  const cases = {
    "domain-unknown": await signed({ domain: "phishing.example" }),
    "message-expired": await signed({ expirationTime: new Date(Date.now() - 1000) }),
    "message-early": await signed({ notBefore: new Date(Date.now() + 600_000) }),
    "nonce-unknown": await signed({ nonce: "ofourownmaking" }),
    "signature-invalid": await signed({ chainId: 31337 }, bob),
    "message-invalid": { message: "Hello", signature: "0x" },
  };
  for (const [code, login] of Object.entries(cases)) {
    const { body, type } = await post("/v1/auth/login", login);
    assert.equal(body.code, code);
    assert.match(type, /^application\/problem\+json/);
  }
});

test("an inbox and its devices need a valid token", async () => {
  await assert.rejects(createClient({ url }).inbox(), { status: 401 });
  await assert.rejects(createClient({ url, token: "guessed" }).inbox(), { status: 401 });
  const [owner, other] = [await devnet.subscriber(alice), await devnet.subscriber(bob)];
  const { id } = await owner.client.addDevice(owner.device.subscription);
  await assert.rejects(other.client.removeDevice(id), { status: 404 });
  await owner.client.removeDevice(id);
});

test("a device that cannot work is refused with the cause", async () => {
  const { client, device } = await devnet.subscriber(alice);
  const { keys } = device.subscription;
  await assert.rejects(client.addDevice({ endpoint: "https://push.invalid/x", keys }), { code: "device-invalid" });
  await assert.rejects(client.addDevice({ ...device.subscription, keys: { ...keys, p256dh: "AAAA" } }), /p256dh/);
  await assert.rejects(client.addDevice({ endpoint: device.subscription.endpoint }), /keys/);
});

test("past the limit, the device seen least recently goes", async () => {
  const { client, device } = await devnet.subscriber(await devnet.newAccount());
  const add = async (subscription = devnet.pushService.createDevice(vapidPublicKey).subscription) =>
    (await client.addDevice(subscription)).id;
  const [first, second] = [await add(device.subscription), await add()];
  assert.equal(await add(device.subscription), first);
  await add();
  await assert.rejects(client.removeDevice(second), { status: 404 });
  await client.removeDevice(first);
});

test("bad requests get problem documents", async () => {
  assert.match((await post("/v1/auth/login", `"${"x".repeat(2 ** 20)}"`)).body.detail, /limit of 1048576 bytes/);
  assert.equal((await post("/v1/auth/login", "{")).body.status, 400);
  assert.equal((await post("/v1/nothing", {})).body.code, "route-unknown");
  const { client } = await devnet.subscriber(alice);
  await assert.rejects(client.inbox({ cursor: "junk" }), /"junk" is not a cursor/);
  assert.equal((await fetch(`${devnet.relayerUrl}/v1/channels/0x1234`)).status, 400);
  await assert.rejects(client.channel(bob.address), { status: 404 });
});

test("a channel, the metrics and the OpenAPI document need no sign-in", async () => {
  const owner = await devnet.newAccount();
  await devnet.createChannel(owner, { name: "Loans", url: "javascript:alert(1)" });
  const { name, state, address, url: link } = await eventually(() => createClient({ url }).channel(owner.address));
  assert.deepEqual([name, state, address, link], ["Loans", "active", owner.address, undefined]);
  assert.match(await (await fetch(`${url}/metrics`)).text(), /belfry_chain_lag_blocks\{chain="31338"\} 0/);
  const { paths } = await (await fetch(`${url}/openapi.json`)).json();
  assert.deepEqual(
    paths["/v1/inbox"].get.parameters.map(({ name }) => name),
    ["box", "limit", "cursor", "channel", "unread"],
  );
});

test("the manual lists every route of the OpenAPI document, and no other", async () => {
  const { paths } = await (await fetch(`${devnet.relayerUrl}/openapi.json`)).json();
  const served = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const manual = readFileSync(new URL("../../../docs/api.md", import.meta.url), "utf8");
  assert.deepEqual(manual.match(/(?<=`)[A-Z]+ \/[^`]+/g).sort(), served.sort());
});
