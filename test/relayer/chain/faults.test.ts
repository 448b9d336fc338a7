import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { type Call, type Fault, HttpFailure } from "../../../devnet/rpc/proxy.ts";
import { noAnswer, nodeAt } from "../../support/rpc-faults.ts";
import { eventually } from "../../support/wait.ts";
import { startFixture, topic } from "./fixture.ts";

const { node, scene } = await startFixture();
const paths = [
  ["by hash", 128],
  ["by range", 1],
] as const;

const isLogs = (call: Call) => call.method === "eth_getLogs";
const filterOf = (call: Call) => call.params?.[0] as { fromBlock?: string; toBlock?: string; blockHash?: string };
const span = (call: Call) => Number(filterOf(call).toBlock) - Number(filterOf(call).fromBlock) + 1;

function editLogs(edit: (logs: object[]) => object[]): Fault {
  return async (call, forward) => (isLogs(call) ? { result: edit((await forward()).result as object[]) } : forward());
}

for (const [path, recentBlocks] of paths) {
  describe(`reading ${path}`, () => {
    test("misses nothing when the call for logs reaches a node that lags", async (t) => {
      const { startBlock, emit, follow, proxy, ids } = await scene(t);
      for (const id of [1, 2, 3]) await emit(id);
      await node.mine({ blocks: 1 });
      proxy.fault = (call, forward, batch) =>
        batch.some(isLogs) ? nodeAt(startBlock)(call, forward, batch) : forward();
      const follower = follow({ recentBlocks });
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
      const follower = follow({ recentBlocks });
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
      const follower = follow({ recentBlocks });
      follower.start();
      await eventually(async () => assert.deepEqual(await ids(), [4, 5, 6]));
      await assertMatchesChain();
    });

    test("reads all 20 blocks of an outage", async (t) => {
      const { emit, follow, proxy, ids } = await scene(t);
      const follower = follow({ recentBlocks });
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
      await follow({ recentBlocks }).sync();
      await assertMatchesChain();
    });

    test("works with a provider that serves no batches", async (t) => {
      const { emit, follow, proxy, ids } = await scene(t);
      for (const id of [1, 2, 3]) await emit(id);
      proxy.batches = false;
      await follow({ recentBlocks }).sync();
      assert.deepEqual(await ids(), [1, 2, 3]);
    });
  });
}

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

const limits: Record<string, Fault> = {
  "too many results": () => ({ error: { code: -32005, message: "query returned more than 10000 results" } }),
  "a range limit": () => ({ error: { code: -32602, message: "block range too large" } }),
  "wording never seen before": () => ({ error: { code: 1, message: "upgrade your plan" } }),
  "an HTTP error": () => Promise.reject(new HttpFailure(413)),
  "a time-out": noAnswer,
};

for (const [name, refuse] of Object.entries(limits)) {
  test(`shrinks the range after ${name}, and grows it again`, async (t) => {
    const { startBlock, connect, emit, follow, proxy, ids } = await scene(t);
    for (const id of [1, 2, 3, 4]) {
      await emit(id);
      await node.mine({ blocks: 4 });
    }
    const served: number[] = [];
    proxy.fault = (call, forward, batch) => {
      if (!isLogs(call) || filterOf(call).blockHash) return forward();
      if (Number(filterOf(call).fromBlock) === startBlock && span(call) > 3) return refuse(call, forward, batch);
      served.push(span(call));
      return forward();
    };
    const follower = follow({
      recentBlocks: 1,
      connection: connect({ timeoutMs: refuse === noAnswer ? 700 : 10_000 }),
    });
    follower.start();
    await eventually(() => follower.status().state === "following");
    assert.deepEqual(await ids(), [1, 2, 3, 4]);
    assert.ok(Math.max(...served) > Number(served[0]), `ranges served: ${served}`);
  });
}

test("backs off from a rate limit instead of asking for smaller ranges", async (t) => {
  const { follow, proxy } = await scene(t);
  await node.mine({ blocks: 10 });
  proxy.fault = (call, forward) => (isLogs(call) ? Promise.reject(new HttpFailure(429)) : forward());
  const follower = follow({ recentBlocks: 1 });
  await follower.sync();
  assert.match(String(follower.status().error), /HTTP 429/);
  assert.equal(proxy.calls.filter(isLogs).length, 1);
});
