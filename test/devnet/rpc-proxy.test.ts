import assert from "node:assert/strict";
import { once } from "node:events";
import { after, type TestContext, test } from "node:test";
import { createTestClient, http, publicActions, toHex, walletActions } from "viem";
import { WebSocket } from "ws";
import { users } from "../../devnet/accounts.ts";
import { startAnvil } from "../../devnet/anvil.ts";
import { providerOf } from "../../devnet/rpc/profiles.ts";
import { type RpcProxyOptions, startRpcProxy } from "../../devnet/rpc/proxy.ts";
import { eventually } from "../support/wait.ts";

// Logs once, and deploys code that returns 32 bytes.
const CREATION = "0x5f5fa06360205ff35f526004601cf3";
const NEVER_MS = 3_600_000;

const anvil = await startAnvil(31337, 0);
after(anvil.stop);
const node = createTestClient({ mode: "anvil", transport: http(anvil.rpc), cacheTime: 0, pollingInterval: 10 })
  .extend(publicActions)
  .extend(walletActions);
const account = users[0].address;
await node.mine({ blocks: 20 });

async function deploy() {
  const hash = await node.sendTransaction({ account, chain: null, data: CREATION, gas: 100_000n });
  const { blockNumber, blockHash, contractAddress } = await node.waitForTransactionReceipt({ hash });
  return { hash, blockHash, block: toHex(blockNumber), before: toHex(blockNumber - 1n), address: contractAddress };
}

async function start(t: TestContext, options: RpcProxyOptions = {}) {
  const proxy = await startRpcProxy(anvil.rpc, options);
  t.after(proxy.close);
  const socket = new WebSocket(proxy.ws);
  const received = [];
  socket.on("message", (data) => received.push(JSON.parse(String(data))));
  await once(socket, "open");
  let lastId = 0;

  const post = (body) => fetch(proxy.http, { method: "POST", body: JSON.stringify(body) });
  const overHttp = async (method, ...params) => (await post({ id: 1, method, params })).json();
  function overSocket(method, ...params) {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, method, params }));
    return eventually(() => received.find((message) => message.id === id) ?? false, { intervalMs: 2 });
  }
  /** The result, or the error's message, which must be the same both ways. */
  async function ask(method, ...params) {
    const answers = [await overHttp(method, ...params), await overSocket(method, ...params)];
    const [first, second] = answers.map(({ result, error }) => error?.message ?? result);
    assert.deepEqual(first, second);
    return first;
  }
  const announced = () => received.filter(({ method }) => method).map(({ params }) => params.result);
  return { proxy, post, overHttp, overSocket, ask, announced };
}

test("counts calls and announcements, and records nothing if told so", async (t) => {
  const [counted, quiet] = [await start(t), await start(t, { record: false })];
  for (const { ask, overSocket } of [counted, quiet]) {
    assert.equal(await ask("eth_chainId"), "0x7a69");
    await overSocket("eth_subscribe", "logs", {});
  }
  await deploy();
  await eventually(() => counted.announced().length === 1);
  const methods = ({ proxy }) => [proxy.calls, proxy.socketCalls].map((calls) => calls.map(({ method }) => method));
  assert.deepEqual(methods(counted), [["eth_chainId"], ["eth_chainId", "eth_subscribe"]]);
  assert.equal(counted.proxy.announcements, 1);
  assert.deepEqual(methods(quiet), [[], []]);
});

test("lets a page of any origin call it, and answers what is no call with an error", async (t) => {
  const { proxy, post } = await start(t);
  const preflight = await fetch(proxy.http, { method: "OPTIONS" });
  assert.equal(preflight.headers.get("access-control-allow-headers"), "content-type");
  for (const body of [undefined, null, [], [null], { id: 1 }]) {
    const response = await post(body);
    assert.equal(response.headers.get("access-control-allow-origin"), "*");
    assert.equal((await response.json()).error.code, -32600);
  }
});

test("a throttle counts each call of a batch, and HTTP and sockets share it", async (t) => {
  const { proxy, post, overSocket } = await start(t, { provider: { callsPerSecond: 3 } });
  let now = 0;
  t.mock.method(performance, "now", () => now);
  const batch = (length) => post(Array.from({ length }, (_, id) => ({ id, method: "eth_chainId" })));
  assert.equal((await batch(4)).status, 429);
  assert.equal((await batch(2)).status, 200);
  assert.equal((await overSocket("eth_chainId")).result, "0x7a69");
  now = 999;
  assert.equal((await overSocket("eth_chainId")).error.code, 429);
  assert.equal((await batch(1)).status, 429);
  now = 1000;
  assert.equal((await batch(3)).status, 200);
  assert.deepEqual(proxy.refused, { throttled: 6, range: 0 });
});

test("a range limit counts both ends, and understands tags", async (t) => {
  const { proxy, ask } = await start(t, { provider: providerOf("narrow") });
  assert.deepEqual(await ask("eth_getLogs", { fromBlock: "0x1", toBlock: "0xa" }), []);
  assert.match(await ask("eth_getLogs", { fromBlock: "0x1", toBlock: "0xb" }), /10 block range/);
  assert.match(await ask("eth_getLogs", { fromBlock: "earliest" }), /10 block range/);
  assert.ok(Array.isArray(await ask("eth_getLogs", { fromBlock: "finalized", toBlock: "latest" })));
  assert.deepEqual(proxy.refused, { throttled: 0, range: 4 });
});

test("a round trip delays each answer", async (t) => {
  const { overHttp, overSocket } = await start(t, { provider: { roundTripMs: 60 } });
  for (const ask of [overHttp, overSocket]) {
    const started = performance.now();
    await ask("eth_chainId");
    assert.ok(performance.now() - started > 55);
  }
});

test("a shifted clock shows in headers, logs, receipts and subscriptions", async (t) => {
  const { ask, overHttp, overSocket, announced } = await start(t, { provider: providerOf("slow-clock") });
  await overSocket("eth_subscribe", "newHeads");
  await overSocket("eth_subscribe", "logs", {});
  const { block, blockHash, hash } = await deploy();
  await eventually(() => announced().length === 2);
  const times = [
    (await ask("eth_getBlockByNumber", block, false)).timestamp,
    (await ask("eth_getLogs", { blockHash }))[0].blockTimestamp,
    (await ask("eth_getTransactionReceipt", hash)).logs[0].blockTimestamp,
    ...announced().map((item) => item.timestamp ?? item.blockTimestamp),
  ];
  assert.deepEqual(times, Array(5).fill(toHex((await node.getBlock({ blockHash })).timestamp - 12n)));

  const pending = (await overHttp("eth_getBlockByNumber", "pending", false)).result;
  assert.ok(BigInt(pending.timestamp) <= (await node.getBlock({ blockTag: "pending" })).timestamp - 12n);
});

test("an early receipt is there while its block, logs and state are not", async (t) => {
  const { ask, overSocket, announced } = await start(t, { provider: { earlyReceiptMs: NEVER_MS } });
  await overSocket("eth_subscribe", "newHeads");
  const [nonce, balance] = [await ask("eth_getTransactionCount", account), await ask("eth_getBalance", account)];
  const { hash, block, blockHash, before, address } = await deploy();

  assert.equal((await ask("eth_getTransactionReceipt", hash)).blockNumber, block);
  assert.equal(await ask("eth_blockNumber"), before);
  assert.equal((await ask("eth_getBlockByNumber", "latest", false)).number, before);
  assert.equal(await ask("eth_getBlockByNumber", block, false), null);
  assert.equal(await ask("eth_getBlockByHash", blockHash, false), null);
  assert.deepEqual(await ask("eth_getLogs", { address, fromBlock: before, toBlock: block }), []);
  assert.equal(await ask("eth_getCode", address, "latest"), "0x");
  assert.equal(await ask("eth_getCode", address, block), "header not found");
  assert.equal(await ask("eth_call", { to: address }), "0x");
  assert.equal(await ask("eth_estimateGas", { to: address }), toHex(21_000));
  assert.equal(await ask("eth_getBalance", account, "latest"), balance);
  assert.equal(await ask("eth_getTransactionCount", account, "latest"), nonce);
  assert.equal(await ask("eth_getTransactionCount", account, "pending"), toHex(Number(nonce) + 1));
  assert.deepEqual(announced(), []);
});

test("the block of an early receipt is announced late, and can be read by then", async (t) => {
  const { proxy, ask, overSocket, announced } = await start(t);
  proxy.provider = { earlyReceiptMs: 200 };
  await overSocket("eth_subscribe", "logs", {});
  const started = performance.now();
  const { block, address } = await deploy();
  await eventually(() => announced().length === 1, { intervalMs: 2 });
  assert.ok(performance.now() - started > 195);
  assert.equal(await ask("eth_blockNumber"), block);
  assert.equal(await ask("eth_getCode", address, "latest"), "0x60205ff3");
});

test("a pruned node keeps the receipts, states and blocks of its last blocks only", async (t) => {
  const { proxy, ask } = await start(t);
  const [old, kept] = [await deploy(), await deploy()];
  await node.mine({ blocks: 1 });

  proxy.provider = { receiptsKept: 2 };
  const logs = await ask("eth_getLogs", { fromBlock: "0x0" });
  assert.deepEqual(
    logs.map((log) => log.blockNumber),
    [kept.block],
  );
  assert.equal(await ask("eth_getTransactionReceipt", old.hash), null);
  assert.equal((await ask("eth_getTransactionReceipt", kept.hash)).blockNumber, kept.block);
  assert.equal((await ask("eth_getBlockByNumber", old.block, false)).hash, old.blockHash);

  proxy.provider = { statesKept: 2 };
  for (const block of [old.block, "finalized", { blockHash: old.blockHash }])
    assert.match(await ask("eth_getCode", old.address, block), /^missing trie node/);
  for (const block of [kept.block, "latest"]) assert.equal(await ask("eth_getCode", old.address, block), "0x60205ff3");

  proxy.provider = { blocksKept: 2 };
  assert.equal(await ask("eth_getBlockByNumber", old.block, false), null);
  assert.equal(await ask("eth_getBlockByHash", old.blockHash, false), null);
  assert.equal((await ask("eth_getBlockByNumber", kept.block, false)).hash, kept.blockHash);
});

test("a node can lack eth_maxPriorityFeePerGas", async (t) => {
  const { proxy, ask } = await start(t);
  assert.match(await ask("eth_maxPriorityFeePerGas"), /^0x/);
  proxy.provider = { priorityFee: false };
  assert.match(await ask("eth_maxPriorityFeePerGas"), /does not exist/);
});

test("profiles combine", () => {
  assert.deepEqual(providerOf("throttled", "narrow", "narrow"), { callsPerSecond: 15, rangeLimit: 10 });
  assert.throws(() => providerOf("toString"), /no RPC profile "toString"/);
});
