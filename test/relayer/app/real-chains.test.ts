import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { createPublicClient, erc20Abi, getAbiItem, http } from "viem";
import { providerOf } from "../../../devnet/rpc/profiles.ts";
import { startRpcProxy } from "../../../devnet/rpc/proxy.ts";
import { onEvent } from "../../../relayer/triggers/index.ts";
import { createClient } from "../../../sdk/client.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { runBelfry, scratchFolder } from "../../support/process.ts";
import { eventually } from "../../support/wait.ts";

const devnet = await startTestDevnet({ relayer: false });
const { hub, spoke: slow, otherSpoke: fast, roles, write } = devnet;
const [owner, operator] = [await devnet.newAccount(), roles.demoDeveloper];
const channel = owner.address;
await devnet.createChannel(owner);
await write(hub, owner, hub.comm, "addDelegate", [operator.address]);

const proxies = await Promise.all(
  [[], ["slow-clock"], ["fast-clock"]].map((names, index) =>
    startRpcProxy(devnet.chains[index].rpc, { provider: providerOf(...names) }),
  ),
);
const chains = devnet.relayerConfig.chains.map(({ startBlock: _, ...chain }, index) => ({
  ...chain,
  rpc: [proxies[index].http, proxies[index].ws],
  publicRpc: proxies[index].http,
  pollIntervalMs: 3_600_000,
  socketPollIntervalMs: 3_600_000,
}));
const config = { ...devnet.relayerConfig, chains, bridge: undefined, sponsor: undefined, logLevel: "silent" };
const trigger = onEvent({
  name: "approvals",
  channel,
  chainId: slow.chainId,
  address: slow.token.address,
  event: getAbiItem({ abi: erc20Abi, name: "Approval" }),
  startBlock: Number(await slow.client.getBlockNumber()) + 1,
  run: ({ args }) => ({ to: args.spender, title: "Triggered" }),
});
const { url } = await devnet.startRelayer({
  ...config,
  triggers: [trigger],
  operator: { privateKey: operator.privateKey },
});
const backend = createClient({ url, signer: owner });
after(() => devnet.stop().then(() => Promise.all(proxies.map((proxy) => proxy.close()))));

async function newReader() {
  const account = await devnet.newAccount();
  const { client, device } = await devnet.subscriber(account, url);
  const titles = async (box = "inbox") =>
    (await client.inbox({ box })).notifications.filter(({ type }) => type === "targeted").map(({ title }) => title);
  const pushed = () => device.received.map(({ text }) => JSON.parse(text).notification.title);
  const set = (action) => client[action](channel, { via: "off-chain" });
  const notify = (chain, title) => devnet.notify(chain, owner, `0+3+${title}+`, account.address);
  return { account, titles, pushed, set, notify };
}
const finished = (title) =>
  eventually(
    async () => (await backend.reports(channel)).notifications.find((sent) => sent.title === title).pushes.done,
  );
const metric = async (pattern) => Number(pattern.exec(await (await fetch(`${url}/metrics`)).text())[1]);

test("a new channel and a new subscription count on a chain whose clock is behind", async () => {
  const { account, titles, pushed, set, notify } = await newReader();
  await set("subscribe");
  await notify(slow, "Contract");
  await write(slow, owner, slow.token, "approve", [account.address, 1n]);
  await eventually(() => assert.deepEqual(pushed().sort(), ["Contract", "Triggered"]));
  assert.deepEqual([await titles(), await titles("spam")], [["Triggered", "Contract"], []]);
});

test("a subscription on a chain whose clock is ahead counts for the API and for other chains", async () => {
  const { account, titles, pushed, notify } = await newReader();
  await write(fast, account, fast.comm, "subscribe", [channel]);
  await backend.send(channel, { to: account.address, title: "API" });
  await notify(slow, "Slow");
  await eventually(() => assert.deepEqual(pushed().sort(), ["API", "Slow"]));
  assert.deepEqual(await titles(), ["API", "Slow"]);
});

test("no push follows an unsubscribe, whatever the clocks say, and it takes nothing out of the inbox", async () => {
  const { titles, pushed, set, notify } = await newReader();
  await set("subscribe");
  await notify(fast, "Before");
  await eventually(() => assert.deepEqual(pushed(), ["Before"]));
  await set("unsubscribe");
  await notify(slow, "After");
  await finished("After");
  assert.deepEqual(pushed(), ["Before"]);
  assert.ok((await titles()).includes("Before"));
});

test("an alert costs no call on other chains, and does not wait for one that hangs", async () => {
  const { account, pushed, set, notify } = await newReader();
  await set("subscribe");
  for (const proxy of proxies) proxy.calls.length = 0;
  const counted = await metric(/belfry_rpc_calls_total\{chain="31337",method="eth_getLogs"\} (\d+)/);
  await notify(hub, "Alone");
  await backend.send(channel, { to: account.address, title: "Free" });
  await eventually(() => pushed().length === 2);
  assert.deepEqual(
    proxies.map(({ calls }) => calls.length > 0),
    [true, false, false],
  );
  assert.equal(
    (await metric(/belfry_rpc_calls_total\{chain="31337",method="eth_getLogs"\} (\d+)/)) - counted,
    proxies[0].calls.filter(({ method }) => method === "eth_getLogs").length,
  );

  const { promise: released, resolve } = Promise.withResolvers();
  proxies[1].fault = (_call, forward) => released.then(() => forward());
  await notify(slow, "Held");
  for (let count = 0; count < 12; count++) await backend.send(channel, { to: account.address, title: "Meanwhile" });
  await eventually(() => pushed().length === 14);
  assert.ok(!pushed().includes("Held"));
  proxies[1].fault = undefined;
  resolve();
  await eventually(() => pushed().includes("Held"));
});

test("a chain's clock shows in a metric", async () => {
  assert.ok((await metric(/belfry_chain_clock_offset_seconds\{chain="31338"\} (\S+)/)) <= -11);
  assert.ok((await metric(/belfry_chain_clock_offset_seconds\{chain="31339"\} (\S+)/)) > 0);
});

test("the SDK creates a channel on a node that gives receipts early", async (t) => {
  const signer = await devnet.newAccount();
  proxies[0].provider = { earlyReceiptMs: 700 };
  t.after(() => Object.assign(proxies[0], { provider: {} }));
  const client = createClient({ url, signer });
  const node = createPublicClient({ transport: http(proxies[0].http) });
  await eventually(
    async () => (await node.readContract({ ...hub.token, functionName: "balanceOf", args: [signer.address] })) > 0n,
  );
  await client.createChannel({ name: "Early" }, { chainId: hub.chainId });
  assert.equal((await client.channel(signer.address)).name, "Early");
});

test("doctor names a pruned node, a clock that is far off, and a start block that cannot be found", async (t) => {
  const troubled = await Promise.all(
    [{ receiptsKept: 3 }, { clockShiftSeconds: -120 }, { clockShiftSeconds: 120, statesKept: 3 }].map(
      (provider, index) => startRpcProxy(devnet.chains[index].rpc, { provider }),
    ),
  );
  t.after(() => Promise.all(troubled.map((proxy) => proxy.close())));
  const cwd = scratchFolder();
  const listed = chains.map((chain, index) => ({ ...chain, rpc: troubled[index].http, publicRpc: undefined }));
  writeFileSync(join(cwd, "belfry.json"), JSON.stringify({ ...config, chains: listed }));
  const doctor = runBelfry(["doctor", "--config", "belfry.json"], { cwd });
  assert.equal(await doctor.exited, 1);
  t.diagnostic(doctor.output());
  assert.match(doctor.output(), /31337 node.*looks pruned/);
  assert.match(doctor.output(), /31338 startBlock.*starts at block [1-9]/);
  assert.match(doctor.output(), /31338 clock.* 1\d\d s behind/);
  assert.match(doctor.output(), /31339 startBlock.*set startBlock/);
  assert.match(doctor.output(), /31339 clock.* 1\d\d s ahead/);
});
