import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createSiweMessage } from "viem/siwe";
import { startTestDevnet } from "../../support/devnet.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";

const postgres = withoutPostgres() ? undefined : await startPostgres();
const devnet = await startTestDevnet({
  relayer: { database: postgres?.url ?? "memory", bridge: undefined, limits: { streamsPerAccount: 2 } },
});
after(() => devnet.stop().then(() => postgres?.stop()));

const channel = await devnet.newAccount();
await devnet.createChannel(channel, { name: "Loans" });

async function reader() {
  const account = await devnet.newAccount();
  await devnet.write(devnet.hub, account, devnet.hub.comm, "subscribe", [channel.address]);
  const { token } = await signIn(account);

  const request = (path, { url = devnet.relayerUrl, headers = {}, ...init } = {}) =>
    fetch(url + path, { ...init, headers: { authorization: `Bearer ${token}`, ...headers } });
  const post = (path, body) =>
    request(path, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });

  return {
    request,
    post,
    get: async (path) => (await request(path)).json(),
    mark: async (body) => (await post("/v1/inbox/read", body)).json(),
    notify: (title) => devnet.notify(devnet.hub, channel, `0+3+${title}+Body`, account.address),
    async stream({ query = "", ...options } = {}) {
      const response = await request(`/v1/inbox/stream${query}`, options);
      assert.equal(response.status, 200);
      const frames = framesOf(response.body);
      const next = async () => (await frames.next()).value;
      const ready = await next();
      assert.equal(ready.type, "ready");
      return { response, ready, next, close: () => frames.return() };
    },
  };
}

async function* framesOf(body) {
  let text = "";
  for await (const chunk of body.pipeThrough(new TextDecoderStream())) {
    const frames = (text + chunk).split("\n\n");
    text = frames.pop();
    for (const frame of frames.filter((frame) => frame !== ":")) {
      const [, id, type, data] = /^id: (.+)\nevent: (.+)\ndata: (.+)$/.exec(frame);
      const event = JSON.parse(data);
      assert.deepEqual([event.cursor, event.type], [id, type]);
      yield event;
    }
  }
}

async function signIn(account) {
  const url = devnet.relayerUrl;
  const { nonce } = await (await fetch(`${url}/v1/auth/nonce`)).json();
  const fields = { address: account.address, chainId: devnet.hub.chainId, domain: new URL(url).host, uri: url, nonce };
  const message = createSiweMessage({ ...fields, version: "1" });
  const body = JSON.stringify({ message, signature: await account.signMessage({ message }) });
  const headers = { "content-type": "application/json" };
  return (await fetch(`${url}/v1/auth/login`, { method: "POST", headers, body })).json();
}

test("no account can read or mark another's inbox", async () => {
  const [alice, bob] = [await reader(), await reader()];
  const bobs = await bob.stream({ query: "?cursor=0" });
  await alice.notify("Private");
  const { id, read, channelName } = await eventually(
    async () => (await alice.get("/v1/inbox")).notifications[0] ?? false,
  );
  assert.deepEqual({ read, channelName }, { read: false, channelName: "Loans" });

  assert.deepEqual((await bob.get("/v1/inbox")).notifications, []);
  assert.deepEqual((await bob.get("/v1/inbox?box=spam")).notifications, []);
  await bob.mark({ ids: [id] });
  await bob.mark({ all: true });
  assert.deepEqual(await alice.get("/v1/inbox/unread"), { inbox: 1, spam: 0 });
  await bob.notify("Own");
  assert.equal((await bobs.next()).notification.title, "Own");

  assert.deepEqual(await alice.mark({ ids: [id] }), { inbox: 0, spam: 0 });
  assert.deepEqual((await alice.get("/v1/inbox?unread=true")).notifications, []);
  assert.equal((await alice.get(`/v1/inbox?unread=false&channel=${channel.address}`)).notifications[0].read, true);
  for (const path of ["/v1/inbox", "/v1/inbox/unread", "/v1/inbox/stream"]) {
    assert.equal((await fetch(devnet.relayerUrl + path)).status, 401);
  }
});

test("malformed marks, filters and cursors are refused", async () => {
  const { post, request } = await reader();
  for (const body of [{}, { all: false }, { all: true, ids: [] }, { ids: ["\0"] }, { all: true, channel: "0x1" }]) {
    assert.equal((await post("/v1/inbox/read", body)).status, 400, JSON.stringify(body));
  }
  for (const path of ["?unread=perhaps", "?channel=loans", "?cursor=1", "/stream?cursor=-1"]) {
    assert.equal((await request(`/v1/inbox${path}`)).status, 400, path);
  }
});

test("a stream keeps the headers of hooks, frees its place when closed, and ends with its sign-in", async () => {
  const { stream, request } = await reader();
  const first = await stream({ headers: { origin: devnet.relayerUrl, "last-event-id": "" } });
  assert.equal(first.response.headers.get("content-type"), "text/event-stream");
  assert.equal(first.response.headers.get("cache-control"), "no-store");
  assert.ok(first.response.headers.has("access-control-allow-origin"));

  const second = await stream();
  assert.equal((await (await request("/v1/inbox/stream")).json()).code, "too-many-streams");
  await second.close();
  await eventually(stream);

  await request("/v1/auth/logout", { method: "POST" });
  assert.equal(await first.next(), undefined);
});

test("a stream that a stopping relayer ends resumes on another", { skip: withoutPostgres() }, async () => {
  const { stream, notify, get } = await reader();
  const other = await devnet.startRelayer();
  const before = await stream({ url: other.url });
  await notify("One");
  const one = await before.next();
  assert.equal(one.notification.title, "One");
  await other.stop();
  assert.equal(await before.next(), undefined);

  await notify("Two");
  await eventually(async () => (await get("/v1/inbox/unread")).inbox === 2);
  const resumed = await stream({ query: `?cursor=${before.ready.cursor}`, headers: { "last-event-id": one.cursor } });
  await notify("Three");
  assert.equal((await resumed.next()).notification.title, "Two");
  assert.equal((await resumed.next()).notification.title, "Three");
});
