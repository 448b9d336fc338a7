import assert from "node:assert/strict";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { after, test } from "node:test";
import { type Address, parseEther } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import { type Client, createClient, type InboxEvent } from "../../sdk/index.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { eventually } from "../support/wait.ts";
import { browserWallet, CONNECTED_SIGNERS } from "./wallets.ts";

const devnet = await startTestDevnet();
after(() => devnet.stop());
const { hub, spoke, otherSpoke, chains, relayerUrl: url } = devnet;

const owner = createClient({ url, signer: await devnet.newAccount() });
const { channel } = await owner.createChannel({ name: "Loans" });
const { channel: second } = await createClient({ url, signer: await devnet.newAccount() }).createChannel({
  name: "Second",
});

const newKey = () => privateKeyToAccount(generatePrivateKey());
const onChain = ({ client, comm }: DeployedChain, account: Address) =>
  client.readContract({ ...comm, functionName: "isUserSubscribed", args: [channel, account] });
const follows = async (client: Client) =>
  (await client.subscriptions()).some((each) => each.channel.address === channel);

test("an account with no ETH subscribes on chain, and receives the next broadcast", async () => {
  const signer = newKey();
  const reader = createClient({ url, signer });
  const device = devnet.pushService.createDevice((await reader.config()).vapidPublicKey);
  await reader.addDevice(device.subscription);

  assert.partialDeepStrictEqual(await reader.subscribe(channel), { via: "gasless", chainId: hub.chainId });
  assert.equal(await onChain(hub, signer.address), true);
  assert.equal(await hub.client.getBalance(signer), 0n);

  const { id } = await owner.send(channel, { title: "Rates are down" });
  assert.equal(JSON.parse((await device.next()).text).notification.title, "Rates are down");
  assert.equal((await reader.unread()).inbox, 1);
  assert.equal((await reader.markRead([id])).inbox, 0);
  assert.deepEqual((await reader.inbox({ unread: true })).notifications, []);
});

for (const [kind, makeSigner] of Object.entries(CONNECTED_SIGNERS)) {
  test(`${kind} signs in, subscribes and transacts on its own chain`, async () => {
    const key = generatePrivateKey();
    const { address } = privateKeyToAccount(key);
    const client = createClient({ url, signer: await makeSigner(key, spoke) });

    assert.equal((await client.account()).address, address);
    await client.subscribe(channel);
    assert.equal(await onChain(spoke, address), true);

    await spoke.client.setBalance({ address, value: parseEther("1") });
    await client.addDelegate(channel);
    const delegated = { functionName: "delegatedNotificationSenders", args: [address, channel] } as const;
    assert.equal(await spoke.client.readContract({ ...spoke.comm, ...delegated }), true);

    await devnet.write(spoke, devnet.roles.faucet, spoke.token, "transfer", [address, parseEther("1")]);
    await assert.rejects(client.createChannel({ name: "Cheap" }, { amount: parseEther("1") }), {
      code: "transaction-refused",
      message: "This costs at least 50 PUSH, and 1 PUSH was paid.",
    });
  });
}

test("unsubscribing wins over a subscription made off chain or on another chain", async () => {
  const signer = newKey();
  const reader = createClient({ url, signer });

  for (const options of [{ via: "off-chain" }, { chainId: otherSpoke.chainId }] as const) {
    await reader.subscribe(channel, options);
    assert.equal(await follows(reader), true);
    await reader.unsubscribe(channel);
    assert.equal(await follows(reader), false);
  }

  // That chain still has the subscription, so there is nothing for the sponsor to send.
  assert.deepEqual(await reader.subscribe(channel, { chainId: otherSpoke.chainId }), { via: "off-chain" });
  assert.equal(await follows(reader), true);
  assert.equal((await reader.unsubscribe(channel, { chainId: otherSpoke.chainId })).via, "gasless");
  assert.equal(await onChain(otherSpoke, signer.address), false);
  assert.equal(await follows(reader), false);
});

test("where the sponsor does not pay it subscribes off chain, unless told not to", async (t) => {
  const sponsor = {
    privateKey: devnet.roles.demoDeveloper.privateKey,
    dailyBudget: { [hub.chainId]: "1", [spoke.chainId]: "0", [otherSpoke.chainId]: "0" },
    accountDailyBudget: "0.000000000000000001",
    channels: [channel],
  };
  const frugal = await devnet.startRelayer({ sponsor, bridge: undefined });
  t.after(() => frugal.stop());

  for (const [code, address, { chainId }] of [
    ["sponsor-absent", channel, spoke],
    ["channel-not-sponsored", second, hub],
    ["sponsor-budget-spent", channel, hub],
  ] as const) {
    const reader = createClient({ url: frugal.url, signer: newKey() });
    await assert.rejects(reader.subscribe(address, { chainId, via: "gasless" }), { code });
    assert.deepEqual(await reader.subscribe(address, { chainId }), { via: "off-chain" });
    assert.partialDeepStrictEqual(await reader.subscriptions(), [{ channel: { address } }]);
  }
});

test("calls that start together take one nonce each", async () => {
  const reader = createClient({ url, signer: newKey() });
  const both = await Promise.all([reader.subscribe(channel), reader.subscribe(second)]);
  assert.partialDeepStrictEqual(both, [{ via: "gasless" }, { via: "gasless" }]);
});

test("one prompt signs in, storage keeps it for its account, and a 401 asks again", async () => {
  const kept = new Map<string, string>();
  const storage = { getItem: kept.get.bind(kept), setItem: kept.set.bind(kept), removeItem: kept.delete.bind(kept) };
  const signer = browserWallet(newKey(), chains, hub);
  const first = createClient({ url, signer, storage });
  await Promise.all([first.inbox(), first.unread(), first.devices()]);
  const later = createClient({ url, signer, storage });
  await later.inbox();
  assert.equal(signer.prompts.length, 1);

  await createClient({ url, token: later.token }).signOut();
  await Promise.all([later.inbox(), later.unread()]);
  assert.equal(signer.prompts.length, 2);

  signer.selected = newKey();
  assert.equal((await later.account()).address, signer.selected.address);
  await later.signOut();
  assert.equal(kept.size, 1);
});

test("a wallet is switched only when asked, and its refusals have codes", async () => {
  const signer = browserWallet(newKey(), [hub, spoke], hub);
  const reader = createClient({ url, signer });
  await reader.subscribe(channel, { chainId: spoke.chainId });
  assert.deepEqual(signer.prompts, ["wallet_switchEthereumChain", "eth_signTypedData_v4"]);
  assert.equal(await onChain(spoke, signer.selected.address), true);

  await assert.rejects(reader.subscribe(channel, { chainId: otherSpoke.chainId }), { code: "wallet-wrong-chain" });
  await assert.rejects(reader.subscribe(channel, { chainId: 5 }), { code: "chain-unknown" });
  signer.declines = true;
  await assert.rejects(reader.subscribe(channel), { code: "wallet-declined" });
  await assert.rejects(reader.inbox(), { code: "wallet-declined" });
  await assert.rejects(createClient({ url }).signIn(), { code: "signer-missing" });
  await assert.rejects(reader.enablePush(), { code: "push-unsupported" });
  await assert.rejects(reader.channel("0x12"), { name: "FormatError" });
});

test("the stream resumes after a cut with nothing missed, and ends on its signal", async (t) => {
  const sockets = new Set<Socket>();
  let down = false;
  const proxy = createServer((socket) => {
    if (down) return void socket.destroy();
    const upstream = connect(Number(new URL(url).port), "127.0.0.1");
    for (const end of [socket, upstream]) sockets.add(end.on("error", () => end.destroy()));
    socket.pipe(upstream).pipe(socket);
  });
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => proxy.close() && cut());

  const signer = newKey();
  const direct = createClient({ url, signer });
  await direct.subscribe(channel, { via: "off-chain" });
  const reader = createClient({ url: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`, signer });
  const stop = new AbortController();
  t.after(() => stop.abort());
  const events: InboxEvent[] = [];
  const reading = (async () => {
    for await (const event of reader.stream({ signal: stop.signal })) events.push(event);
  })();
  const titles = () => events.flatMap((event) => (event.type === "notification" ? [event.notification.title] : []));

  await eventually(() => events.length > 0);
  await owner.send(channel, { title: "Before 🔔" });
  await eventually(() => titles().length > 0);
  down = true;
  cut();
  await owner.send(channel, { title: "During" });
  down = false;
  await eventually(() => assert.deepEqual(titles(), ["Before 🔔", "During"]));

  stop.abort();
  await reading;
  await assert.rejects(createClient({ url, token: "ended" }).stream().next(), { status: 401 });
});

test("an API key sends, schedules and cancels until it is revoked", async () => {
  const { id: keyId, key } = await owner.createApiKey(channel, "Backend");
  const backend = createClient({ url, token: key });
  const { id } = await backend.send(channel, { title: "Later", sendAt: Math.floor(Date.now() / 1000) + 3600 });
  await backend.cancel(channel, id);
  assert.equal((await backend.report(channel, id)).status, "cancelled");
  assert.partialDeepStrictEqual((await owner.reports(channel)).notifications, [{ id }]);

  assert.partialDeepStrictEqual(await owner.apiKeys(channel), [{ id: keyId }]);
  await owner.revokeApiKey(channel, keyId);
  await assert.rejects(backend.send(channel, { title: "No" }), { status: 401 });
});

test("a channel sends on chain at the sponsor's cost, and finds its subscribers", async () => {
  const signer = newKey();
  const reader = createClient({ url, signer });
  await reader.subscribe(channel, { via: "off-chain" });
  await owner.sendOnChain(channel, { title: "Signed", to: signer.address }, { chainId: spoke.chainId });
  await eventually(async () =>
    assert.partialDeepStrictEqual((await reader.inbox()).notifications, [{ title: "Signed", type: "targeted" }]),
  );
  assert.ok((await owner.subscribers(channel)).subscribers.includes(signer.address));
  assert.partialDeepStrictEqual((await reader.channels({ query: "loan" })).channels, [{ address: channel }]);
});

test("a batch answers for each notification in order, and sending it again notifies nobody twice", async () => {
  const to = newKey().address;
  const list = [
    { to, title: "First", idempotencyKey: "first" },
    { to: undefined, title: "Slip" },
    { to, title: "Huge", body: "x".repeat(2 ** 20) },
    { to, title: "Later", sendAt: Math.floor(Date.now() / 1000) + 3600, idempotencyKey: "later" },
  ];
  const entries = await owner.sendBatch(channel, list);
  assert.deepEqual(
    entries.map(({ status }) => status),
    ["accepted", "refused", "refused", "scheduled"],
  );
  assert.match(entries[2].reason, /over the limit/);
  assert.equal((await owner.report(channel, entries[0].id)).title, "First");
  assert.deepEqual(await owner.sendBatch(channel, [list[0], list[3]]), [entries[0], entries[3]]);
  await assert.rejects(owner.sendBatch(second, list), { name: "BatchError", status: 403, sent: [] });
});
