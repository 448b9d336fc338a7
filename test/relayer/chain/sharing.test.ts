import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually } from "../../support/wait.ts";
import { startFixture } from "./fixture.ts";

const { node, scene } = await startFixture();

/** Six followers of one reader, each with a contract of its own, all at the head. */
async function convoy(t, options = () => ({})) {
  const scenes = [];
  for (let count = 0; count < 6; count++) scenes.push(await scene(t));
  const [first] = scenes;
  const reader = first.read(options(first));
  const followers = scenes.map(({ follow }) => follow({ reader }));
  for (const follower of followers) follower.start();
  const level = async (behind = reader.confirmations, some = followers) => {
    const block = Number(await node.getBlockNumber()) - behind;
    await eventually(() => some.every((follower) => follower.status().block === block), { intervalMs: 5 });
  };
  /** One poll, and the calls that it took. */
  async function poll(some = followers) {
    first.proxy.calls.length = 0;
    await some[0].sync();
    await level(reader.confirmations, some);
    return first.proxy.calls.length;
  }
  await node.mine({ blocks: 3 });
  await poll();
  await node.mine({ blocks: 1 });
  await poll();
  return { scenes, reader, followers, poll, level, proxy: first.proxy };
}

for (const confirmations of [0, 2]) {
  test(`with ${confirmations} confirmations, a poll is at most 4 calls for any number of blocks and followers`, async (t) => {
    const { scenes, poll } = await convoy(t, () => ({ confirmations }));
    const stranger = await scene(t);
    for (const blocks of [1, 7, 150]) {
      await stranger.emit(1);
      await node.mine({ blocks });
      assert.equal(await poll(), 4);
    }

    for (const [index, { emit }] of scenes.entries()) await emit(index);
    await node.mine({ blocks: confirmations });
    assert.equal(await poll(), 4);
    for (const [index, { ids }] of scenes.entries()) assert.deepEqual(await ids(), [index]);
  });
}

test("a follower that is behind catches up alone, and then joins the others", async (t) => {
  const late = await scene(t);
  await late.emit(1);
  await node.mine({ blocks: 120 });
  const { reader, followers, poll, proxy } = await convoy(t);
  proxy.calls.length = 0;
  const newcomer = late.follow({ reader });
  newcomer.start();
  await newcomer.sync();
  const asked = proxy.calls.flatMap(({ method, params }) => (method === "eth_getLogs" && params[0].address) || []);
  assert.deepEqual(new Set(asked), new Set([late.address]));

  await node.mine({ blocks: 1 });
  await late.emit(2);
  assert.equal(await poll([...followers, newcomer]), 4);
  assert.deepEqual(await late.ids(), [1, 2]);
});

test("a follower that cannot store its logs holds no other back, and loses none", async (t) => {
  const stuck = await scene(t);
  const { scenes, reader, followers, poll } = await convoy(t);
  let broken = true;
  const apply = (trx, logs) => (broken ? Promise.reject(new Error("disk full")) : stuck.store(trx, logs));
  stuck.follow({ reader, apply }).start();
  for (const id of [1, 2, 3]) {
    await stuck.emit(id);
    await scenes[0].emit(id);
    await poll(followers);
  }
  assert.deepEqual([await scenes[0].ids(), await stuck.ids()], [[1, 2, 3], []]);
  broken = false;
  await eventually(async () => assert.deepEqual(await stuck.ids(), [1, 2, 3]));
});

test("a reorg takes every follower back, and they share their calls again after it", async (t) => {
  const { scenes, poll } = await convoy(t);
  await scenes[1].emit(1);
  const id = await node.snapshot();
  for (const { emit } of scenes) await emit(2);
  await poll();
  await node.revert({ id });
  await node.mine({ blocks: 1 });
  for (const { emit } of scenes) await emit(3);
  await poll();
  for (const { assertMatchesChain } of scenes) await assertMatchesChain();

  await node.mine({ blocks: 1 });
  await poll();
  await node.mine({ blocks: 2 });
  assert.equal(await poll(), 4);
});

for (const confirmations of [0, 2]) {
  test(`a WebSocket wakes the reader for a wanted log, with ${confirmations} confirmations, and for nothing else`, async (t) => {
    const stranger = await scene(t);
    const { scenes, followers, proxy } = await convoy(t, ({ connect, proxy }) => ({
      confirmations,
      connection: connect({ rpc: [proxy.http, proxy.ws] }),
    }));
    const subscriptions = (kind) => proxy.socketCalls.filter(({ params }) => params?.[0] === kind);
    await eventually(() => subscriptions("logs").at(-1).params[1].address.length === scenes.length);
    await eventually(() => proxy.socketCalls.at(-1).method === "eth_blockNumber");
    await stranger.emit(1);
    await followers[0].settle(Date.now(), Date.now() + 1000);
    assert.equal(proxy.announcements, 0);

    await scenes[3].emit(7);
    if (confirmations > 0) {
      await eventually(() => subscriptions("newHeads").length === 1);
      assert.deepEqual(await scenes[3].ids(), []);
    }
    await eventually(async () => {
      if (confirmations > 0) await node.mine({ blocks: 1 });
      assert.deepEqual(await scenes[3].ids(), [7]);
    });
    if (confirmations > 0) await eventually(() => proxy.socketCalls.at(-1).method === "eth_unsubscribe");
  });
}

test("settling waits for a poll that comes in time, and never makes a call of its own", async (t) => {
  const { emit, follow, proxy, ids } = await scene(t);
  const rare = follow();
  rare.start();
  await rare.sync();
  await emit(1);
  proxy.calls.length = 0;
  await rare.settle(Date.now(), Date.now() + 1000);
  assert.deepEqual([proxy.calls, await ids()], [[], []]);
  await rare.stop();

  const frequent = follow({ pollIntervalMs: 300 });
  frequent.start();
  await frequent.sync();
  await emit(2);
  await frequent.settle(Date.now(), Date.now() + 60_000);
  assert.deepEqual(await ids(), [1, 2]);
});

test("a follower whose filter the node refuses holds no other back", async (t) => {
  const { scenes, followers, proxy } = await convoy(t);
  const [sound, refused] = scenes;
  proxy.fault = ({ method, params }, forward) =>
    method === "eth_getLogs" && params[0].address?.includes(refused.address)
      ? { error: { code: -32005, message: "query returned more than 10000 results" } }
      : forward();
  await sound.emit(1);
  await followers[0].sync();
  await eventually(async () => assert.deepEqual(await sound.ids(), [1]));
  await eventually(() => followers[1].status().state === "failing");
});
