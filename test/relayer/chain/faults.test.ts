import assert from "node:assert/strict";
import { test } from "node:test";
import { type Call, type Fault, HttpFailure } from "../../../devnet/rpc/proxy.ts";
import { nodeAt } from "../../support/rpc-faults.ts";
import { eventually } from "../../support/wait.ts";
import { startFixture, topic } from "./fixture.ts";

const { node, scene } = await startFixture();

const isLogs = (call: Call) => call.method === "eth_getLogs";

function editLogs(edit: (logs: object[]) => object[]): Fault {
  return async (call, forward) => (isLogs(call) ? { result: edit((await forward()).result as object[]) } : forward());
}

test("misses nothing when the call for logs reaches a node that lags", async (t) => {
  const { startBlock, emit, follow, proxy, ids } = await scene(t);
  for (const id of [1, 2, 3]) await emit(id);
  await node.mine({ blocks: 1 });
  proxy.fault = (call, forward, batch) => (batch.some(isLogs) ? nodeAt(startBlock)(call, forward, batch) : forward());
  const follower = follow();
  await follower.sync();
  assert.equal(follower.status().state, "failing");

  proxy.fault = undefined;
  await follower.sync();
  assert.deepEqual(await ids(), [1, 2, 3]);
});

test("refuses logs from another fork", async (t) => {
  const { emit, follow, proxy, ids, assertMatchesChain } = await scene(t);
  await node.mine({ blocks: 1 });
  await emit(1);
  await node.mine({ blocks: 3 });
  proxy.fault = editLogs((logs) => logs.map((log) => ({ ...log, blockHash: topic(99) })));
  const follower = follow();
  await follower.sync();
  assert.match(String(follower.status().error), /different forks/);
  assert.deepEqual(await ids(), []);

  proxy.fault = undefined;
  await follower.sync();
  await assertMatchesChain();
});

test("survives a reorg between reading a block and reading its logs", async (t) => {
  const { emit, follow, proxy, ids, assertMatchesChain } = await scene(t);
  const id = await node.snapshot();
  for (const id of [1, 2, 3]) await emit(id);
  proxy.fault = async (call, forward) => {
    if (isLogs(call) && proxy.fault) {
      proxy.fault = undefined;
      await node.revert({ id });
      for (const id of [4, 5, 6]) await emit(id);
    }
    return forward();
  };
  const follower = follow();
  follower.start();
  await eventually(async () => assert.deepEqual(await ids(), [4, 5, 6]));
  await assertMatchesChain();
});

test("reads all 20 blocks of an outage", async (t) => {
  const { emit, follow, proxy, ids } = await scene(t);
  const follower = follow();
  await emit(0);
  await follower.sync();
  proxy.fault = () => Promise.reject(new HttpFailure(503));
  follower.start();
  for (let id = 1; id <= 20; id++) await emit(id);
  await eventually(() => follower.status().state === "failing");

  proxy.fault = undefined;
  await eventually(() => follower.status().state === "following");
  assert.deepEqual(await ids(), [...Array(21).keys()]);
});

test("mends logs that are repeated, out of order or without a timestamp", async (t) => {
  const { emit, follow, proxy, assertMatchesChain } = await scene(t);
  for (const id of [1, 2, 3, 4, 5]) await emit(id, 2);
  proxy.fault = editLogs((logs) => [
    ...logs.toReversed().map((log) => ({ ...log, blockTimestamp: "0x0" })),
    ...logs.map((log) => ({ ...log, blockTimestamp: undefined })),
  ]);
  await follow().sync();
  await assertMatchesChain();
});

test("works with a provider that serves no batches", async (t) => {
  const { emit, follow, proxy, ids } = await scene(t);
  for (const id of [1, 2, 3]) await emit(id);
  proxy.batches = false;
  await follow().sync();
  assert.deepEqual(await ids(), [1, 2, 3]);
});

test("waits for a node that has a header before it has the logs", async (t) => {
  const { emit, follow, proxy, ids } = await scene(t);
  await emit(1);
  proxy.fault = editLogs(() => []);
  const follower = follow();
  await follower.sync();
  assert.match(String(follower.status().error), /does not have the logs/);

  proxy.fault = undefined;
  await follower.sync();
  assert.deepEqual(await ids(), [1]);
});

for (const [kind, digit] of [
  ["empty", "0"],
  ["full", "f"],
] as const) {
  test(`reads a chain whose blooms are always ${kind}`, async (t) => {
    const { emit, follow, proxy, ids } = await scene(t);
    await node.mine({ blocks: 1 });
    await emit(1);
    proxy.fault = async (call, forward) => {
      const { result } = await forward();
      return {
        result: call.method.startsWith("eth_getBlockBy")
          ? { ...(result as object), logsBloom: `0x${digit.repeat(512)}` }
          : result,
      };
    };
    await follow().sync();
    assert.deepEqual(await ids(), [1]);
  });
}

for (const moves of [true, false]) {
  test(`finds a log that the node shows late, on a chain that ${moves ? "moves on" : "stands still"}`, async (t) => {
    const { emit, follow, proxy, ids, assertMatchesChain } = await scene(t);
    const follower = follow();
    follower.start();
    await emit(1);
    await follower.sync();

    // No bloom gives this away: the log is in neither the first block of the range nor the last.
    proxy.fault = editLogs(() => []);
    await node.mine({ blocks: 2 });
    await emit(2);
    await node.mine({ blocks: 2 });
    await follower.sync();
    assert.deepEqual(await ids(), [1]);

    proxy.fault = undefined;
    if (moves) await emit(3);
    await follower.sync();
    assert.deepEqual(await ids(), moves ? [1, 2, 3] : [1, 2]);
    await assertMatchesChain();
  });
}

for (const after of [1, 2]) {
  test(`survives a reorg of applied blocks after call ${after} of a range`, async (t) => {
    const { emit, follow, proxy, ids, assertMatchesChain } = await scene(t);
    const follower = follow();
    await emit(1);
    const id = await node.snapshot();
    await emit(2);
    await follower.sync();

    for (const id of [3, 4]) await emit(id);
    proxy.fault = async (call, forward, batch) => {
      const answer = await forward();
      if (batch.some(isLogs) && batch.indexOf(call) === after - 1) {
        proxy.fault = undefined;
        await node.revert({ id });
        for (const id of [5, 6, 7, 8]) await emit(id);
      }
      return answer;
    };
    await follower.sync();
    await follower.sync();
    assert.deepEqual(await ids(), [1, 5, 6, 7, 8]);
    await assertMatchesChain();
  });
}
