import assert from "node:assert/strict";
import { test } from "node:test";
import { rewindFollowers } from "../../../relayer/chain/rewind.ts";
import { nodeAt } from "../../support/rpc-faults.ts";
import { startFixture } from "./fixture.ts";

const { node, db, scene } = await startFixture();

const forks = { higher: [5, 6, 7, 8], "the same": [5, 6, 7], lower: [5] };

for (const [height, replacements] of Object.entries(forks)) {
  test(`undoes a reorg that leaves the head at ${height} height`, async (t) => {
    const { emit, follow, ids, rollbacks, assertMatchesChain } = await scene(t);
    const ancestor = await emit(1);
    const id = await node.snapshot();
    for (const id of [2, 3, 4]) await emit(id);
    const follower = follow();
    await follower.sync();

    await node.revert({ id });
    for (const id of replacements) await emit(id);
    await follower.sync();
    assert.deepEqual(rollbacks, [ancestor]);
    assert.deepEqual(await ids(), [1, ...replacements]);
    await assertMatchesChain();
  });
}

test("undoes a reorg of its very first block that happened while it was stopped", async (t) => {
  const { startBlock, emit, follow, ids, rollbacks } = await scene(t);
  const id = await node.snapshot();
  await emit(1);
  await follow().sync();

  await node.revert({ id });
  await emit(2);
  await node.mine({ blocks: 10 });
  await follow({ recentBlocks: 3 }).sync();
  assert.deepEqual(rollbacks, [startBlock - 1]);
  assert.deepEqual(await ids(), [2]);
});

test("ignores a reorg within its confirmations, and undoes one beyond them", async (t) => {
  const { emit, follow, ids, rollbacks } = await scene(t);
  const ancestor = await emit(1);
  const deep = await node.snapshot();
  await emit(2);
  const shallow = await node.snapshot();
  for (const id of [3, 4]) await emit(id);
  const follower = follow({ confirmations: 2 });
  await follower.sync();

  await node.revert({ id: shallow });
  for (const id of [5, 6]) await emit(id);
  await follower.sync();
  assert.deepEqual([await ids(), rollbacks], [[1, 2], []]);

  await node.revert({ id: deep });
  for (const id of [7, 8, 9]) await emit(id);
  await follower.sync();
  assert.deepEqual([await ids(), rollbacks], [[1, 7], [ancestor]]);
});

test("a node that lags is not a reorg, however far behind it is", async (t) => {
  const { emit, follow, proxy, ids, rollbacks } = await scene(t);
  await node.mine({ blocks: 10 });
  const head = await emit(1);
  const follower = follow({ recentBlocks: 3 });
  await follower.sync();

  for (const lag of [1, 3, 8]) {
    proxy.fault = nodeAt(head - lag);
    await follower.sync();
    assert.partialDeepStrictEqual(follower.status(), { state: "following", block: head, head: head - lag });
  }
  assert.deepEqual([await ids(), rollbacks], [[1], []]);
});

for (const [depth, state, expected] of [
  [3, "following", [1, 3]],
  [4, "halted", [1, 2]],
] as const) {
  test(`with three recent blocks, a reorg of ${depth} leaves it ${state}`, async (t) => {
    const { emit, follow, ids, logged } = await scene(t);
    await emit(1);
    const id = await node.snapshot();
    await emit(2);
    await node.mine({ blocks: depth - 1 });
    const follower = follow({ recentBlocks: 3 });
    await follower.sync();

    await node.revert({ id });
    await emit(3);
    await node.mine({ blocks: depth });
    await follower.sync();
    assert.equal(follower.status().state, state);
    assert.deepEqual(await ids(), expected);
    assert.equal(/oldest whose hash is kept/.test(logged.join()), state === "halted");

    const restarted = follow({ recentBlocks: 3 });
    await restarted.sync();
    assert.equal(restarted.status().state, state);
  });
}

test("a failing rollback leaves the cursor where it was", async (t) => {
  const { emit, follow, ids } = await scene(t);
  const id = await node.snapshot();
  await emit(1);
  const broken = follow({ rollback: () => Promise.reject(new Error("deadlock")) });
  await broken.sync();

  await node.revert({ id });
  await emit(2);
  await broken.sync();
  assert.equal(broken.status().error, "deadlock");
  await follow().sync();
  assert.deepEqual(await ids(), [2]);
});

test("a rebuild leaves a sound follower alone, and does not take a lagging node for a reorg", async (t) => {
  const { emit, follow, connect, proxy } = await scene(t);
  await db.deleteFrom("chain_cursors").execute();
  const head = await emit(1);
  await follow().sync();
  const rollback = () => assert.fail("Nothing should be undone");
  const options = { db, connection: connect(), confirmations: 0, fromBlock: () => undefined, rollback };
  assert.deepEqual(await rewindFollowers(options), []);

  proxy.fault = nodeAt(head - 1);
  await assert.rejects(rewindFollowers(options), new RegExp(`Let the node catch up.*--from-block ${head}`));
});

test("a shorter fork is noticed by its logs, where the hashes of its blocks were never read", async (t) => {
  const { emit, follow, ids } = await scene(t);
  await emit(1);
  await node.mine({ blocks: 1 });
  const id = await node.snapshot();
  await node.mine({ blocks: 5 });
  await emit(2);
  const follower = follow();
  await follower.sync();

  await node.revert({ id });
  await emit(3);
  await follower.sync();
  assert.deepEqual(await ids(), [1, 3]);
});
