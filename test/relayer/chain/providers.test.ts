import assert from "node:assert/strict";
import { test } from "node:test";
import { providerOf } from "../../../devnet/rpc/profiles.ts";
import { HttpFailure } from "../../../devnet/rpc/proxy.ts";
import { Pacer } from "../../../relayer/chain/pacer.ts";
import { afterRefusal, afterServing, NO_LIMIT } from "../../../relayer/chain/range-limit.ts";
import { isThrottle, Throttled } from "../../../relayer/chain/refusals.ts";
import { noAnswer } from "../../support/rpc-faults.ts";
import { eventually } from "../../support/wait.ts";
import { startFixture } from "./fixture.ts";

const { node, rpc, scene } = await startFixture();

const isRange = ({ method, params }) => method === "eth_getLogs" && params[0].address !== undefined;
const span = ({ params: [{ fromBlock, toBlock }] }) => Number(toBlock) - Number(fromBlock) + 1;
const refusal = (code, message) => () => ({ error: { code, message } });
const follows = (follower) => eventually(() => follower.status().state === "following");

async function emitSpread(emit, count, gap) {
  for (let id = 1; id <= count; id++) {
    await emit(id);
    await node.mine({ blocks: gap - 1 });
  }
}

for (const scheme of ["http", "ws"]) {
  test(`catches up over ${scheme} at 15 calls a second and 10 blocks a call, reading nothing twice`, async (t) => {
    const { connect, emit, follow, proxy, logged, assertMatchesChain } = await scene(t);
    await emitSpread(emit, 15, 10);
    proxy.provider = providerOf("throttled", "narrow");
    const follower = follow({ connection: connect({ rpc: [proxy[scheme]] }) });
    await follower.sync();
    await assertMatchesChain();

    const calls = [...proxy.calls, ...proxy.socketCalls].length;
    assert.ok(proxy.refused.throttled < calls / 3, `${proxy.refused.throttled} of ${calls} calls were throttled`);
    assert.ok(calls < 100, `${calls} calls`);
    assert.doesNotMatch(logged.join(), /Could not follow/);
  });
}

test("a burst of reads is paced and retried, and none fails", async (t) => {
  const { address, connect, proxy } = await scene(t);
  const { client } = connect();
  proxy.provider = providerOf("throttled");
  const codes = await Promise.all(Array.from({ length: 40 }, () => client.getCode({ address })));
  assert.equal(new Set(codes).size, 1);
  assert.ok(proxy.refused.throttled > 0 && proxy.refused.throttled < 40, `${proxy.refused.throttled}`);
});

test("works under a limit that is lower than the calls of one range", async (t) => {
  const { emit, follow, proxy, ids } = await scene(t);
  for (const id of [1, 2]) await emit(id);
  proxy.fault = (call, forward, batch) => (batch.length > 2 ? Promise.reject(new HttpFailure(429)) : forward(call));
  await follow().sync();
  assert.deepEqual(await ids(), [1, 2]);
});

test("while calls are paced, the reader takes turns with the client", async () => {
  const pacer = new Pacer(10_000);
  pacer.throttled(performance.now(), new Throttled("Slow down", 20));
  const order = [];
  const turns = [..."cccr"].map((lane) =>
    pacer.turn(lane === "r" ? "reader" : "client", 0).then(() => order.push(lane)),
  );
  await Promise.all(turns);
  assert.equal(order.join(""), "crcc");
});

test("a provider that asks for a long pause is left alone, and the next URL is used", async () => {
  const pacer = new Pacer(10_000);
  pacer.throttled(performance.now(), new Throttled("Daily limit reached", 3_600_000));
  await assert.rejects(pacer.turn("reader", 1), /Daily limit reached/);
});

test("tells the wordings of throttles from those of range limits and other refusals", () => {
  const throttles = [
    [429, "anything"],
    [-32005, "project ID request rate exceeded"],
    [-32005, "daily request count exceeded, request rate limited"],
    [-32007, "15/second request limit reached - reduce calls per second or upgrade your account"],
    [-32016, "over rate limit"],
    [-32000, "Your app has exceeded its compute units per second capacity"],
    [-32090, "Too many requests, reason: call rate limit exhausted, retry in 10s"],
    [-32001, "You have exceeded your throughput limit"],
    [-32603, "exceeded 25 RPS"],
    [402, "HTTP 402: out of credits"],
    [503, "HTTP 503: please slow down"],
    [-32000, "monthly quota used up"],
    [-32000, "Server is busy, try again later"],
  ];
  const others = [
    [-32005, "query returned more than 10000 results"],
    [-32600, "Under the Free tier plan, you can make eth_getLogs requests with up to a 10 block range"],
    [-32615, "eth_getLogs is limited to a 5 range, upgrade from discover plan"],
    [-32000, "query timeout exceeded, try again later with a smaller range"],
    [-32602, "Log response size exceeded"],
    [-32000, "exceeds block gas limit"],
    [-32000, "insufficient funds for gas * price + value"],
    [-32000, "missing trie node"],
    [502, "HTTP 502: Bad Gateway"],
  ];
  assert.deepEqual(
    throttles.filter((words) => !isThrottle(...words)),
    [],
  );
  assert.deepEqual(
    others.filter((words) => isThrottle(...words)),
    [],
  );
});

for (const [name, refuse, times] of [
  ["HTTP 429", () => Promise.reject(new HttpFailure(429)), 2],
  ["the code of too many results", refusal(-32005, "project ID request rate exceeded"), 2],
  ["words never seen before", refusal(1, "enhance your calm"), 1],
]) {
  test(`a throttle with ${name} does not narrow the range`, async (t) => {
    const { emit, follow, proxy, ids } = await scene(t);
    await emitSpread(emit, 2, 10);
    let left = times;
    proxy.fault = (call, forward) => (isRange(call) && left-- > 0 ? refuse() : forward());
    await follow().sync();
    assert.deepEqual(await ids(), [1, 2]);
    assert.deepEqual(new Set(proxy.calls.filter(isRange).map(span)), new Set([20]));
  });
}

test("a spell in which every range is refused leaves no limit behind", async (t) => {
  const { emit, follow, proxy } = await scene(t);
  await emitSpread(emit, 2, 10);
  proxy.fault = (call, forward) => (isRange(call) ? refusal(1, "enhance your calm")() : forward());
  const follower = follow();
  await follower.sync();
  assert.match(follower.status().error, /enhance your calm/);

  proxy.fault = undefined;
  proxy.calls.length = 0;
  await follower.sync();
  assert.deepEqual(proxy.calls.filter(isRange).map(span), [20]);
});

for (const [name, refuse] of Object.entries({
  "too many results": refusal(-32005, "query returned more than 10000 results"),
  "wording never seen before": refusal(1, "upgrade your plan"),
  "an HTTP error": () => Promise.reject(new HttpFailure(413)),
  "a time-out": noAnswer,
})) {
  test(`shrinks the range after ${name}, and grows it again`, async (t) => {
    const { startBlock, connect, emit, follow, proxy, ids } = await scene(t);
    await emitSpread(emit, 4, 5);
    const served = [];
    proxy.fault = (call, forward) => {
      if (!isRange(call)) return forward();
      if (Number(call.params[0].fromBlock) === startBlock && span(call) > 3) return refuse();
      served.push(span(call));
      return forward();
    };
    const follower = follow({ connection: connect({ timeoutMs: refuse === noAnswer ? 1500 : 10_000 }) });
    follower.start();
    await follows(follower);
    assert.deepEqual(await ids(), [1, 2, 3, 4]);
    assert.ok(Math.max(...served) > served[0], `ranges served: ${served}`);
  });
}

test("a range limit is found in a few calls, probed rarely, and forgotten once it is lifted", () => {
  for (const allowed of [1, 5, 10, 100, 2000, 10_000]) {
    let [limit, refused] = [NO_LIMIT, 0];
    const read = (most) => {
      refused += Number(limit.blocks > most);
      limit = limit.blocks > most ? afterRefusal(limit, limit.blocks, "blocks") : afterServing(limit, limit.blocks);
    };
    for (let call = 0; call < 1000; call++) read(allowed);
    assert.ok(refused <= 7 && limit.served === allowed, `${refused} refusals for ${allowed}: ${JSON.stringify(limit)}`);
    for (let call = 0; call < 1000; call++) read(100_000);
    assert.equal(limit.blocks, 100_000);
  }
});

test("each URL has a range limit of its own, which all followers share", async (t) => {
  const [one, other] = [await scene(t), await scene(t)];
  await node.mine({ blocks: 60 });
  one.proxy.provider = providerOf("narrow");
  const connection = one.connect();
  await one.follow({ connection }).sync();
  assert.ok(one.proxy.refused.range <= 3, `${one.proxy.refused.range}`);

  one.proxy.refused.range = 0;
  await other.follow({ connection }).sync();
  assert.equal(one.proxy.refused.range, 0);
});

for (const [lacks, provider, complaint] of [
  ["receipts", { receiptsKept: 5 }, /looks pruned/],
  ["blocks", { blocksKept: 5 }, /does not have block/],
]) {
  test(`a node without old ${lacks} is named as such, and the next URL is asked`, async (t) => {
    const { connect, emit, follow, proxy, ids } = await scene(t);
    await node.mine({ blocks: 2 });
    const block = await emit(1);
    await emitSpread(emit, 2, 10);
    proxy.provider = provider;
    const alone = follow();
    await alone.sync();
    assert.partialDeepStrictEqual(alone.status(), { state: "failing", block: null });
    assert.match(alone.status().error, complaint);

    await follow({ connection: connect({ rpc: [proxy.http, rpc] }) }).sync();
    assert.deepEqual(await ids(), [1, 1, 2]);

    const { client } = connect({ rpc: [proxy.http, rpc] });
    const [hash] = (await client.getBlock({ blockNumber: BigInt(block) })).transactions;
    assert.equal((await client.getTransactionReceipt({ hash })).status, "success");
  });
}

test("finds a log that the node shows late, though a range limit leaves no room to ask for it again", async (t) => {
  const { emit, follow, proxy, ids } = await scene(t);
  proxy.provider = providerOf("narrow");
  const follower = follow();
  follower.start();
  await node.mine({ blocks: 40 });
  await follower.sync();

  proxy.fault = (call, forward) => (isRange(call) ? { result: [] } : forward());
  await node.mine({ blocks: 7 });
  await emit(1);
  await node.mine({ blocks: 2 });
  await follower.sync();
  proxy.fault = undefined;
  await node.mine({ blocks: 10 });
  await follower.sync();
  assert.deepEqual(await ids(), [1]);
});

test("a node that refuses queries with no address, or a batch with one error, is still read", async (t) => {
  const { emit, follow, proxy, ids } = await scene(t);
  const stranger = await scene(t);
  await stranger.emit(9);
  await emitSpread(emit, 2, 10);
  const tooWide = JSON.stringify({ error: { code: -32600, message: "up to a 10 block range" } });
  proxy.fault = (call, forward) => {
    if (call.method === "eth_getLogs" && !isRange(call)) throw new HttpFailure(403, "Name a contract");
    if (isRange(call) && span(call) > 10) throw new HttpFailure(400, tooWide);
    return forward();
  };
  await follow().sync();
  assert.deepEqual(await ids(), [1, 2]);
});

test("a read that is told only that a limit is exceeded is sent again", async (t) => {
  const { address, connect, proxy } = await scene(t);
  let left = 1;
  proxy.fault = ({ method }, forward) =>
    method === "eth_getCode" && left-- > 0 ? refusal(-32005, "limit exceeded")() : forward();
  assert.match(await connect().client.getCode({ address }), /^0x../);
});
