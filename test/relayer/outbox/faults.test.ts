import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { type Hex, parseEther, parseTransaction } from "viem";
import type { Fault } from "../../../devnet/rpc/proxy.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { noAnswer } from "../../support/rpc-faults.ts";
import { soon, startOutboxFixture } from "./fixture.ts";

const { node, db, mine, scene } = await startOutboxFixture();

const refusal = (message: string) => ({ error: { code: -32000, message } });

test("cut off at any call to the node, its successor pays exactly once", async (t) => {
  const { enqueue, start, proxy, reaches, paid, nonce, state } = await scene(t);
  let payments = 0;
  for (const delivered of [false, true]) {
    for (let cut = 1, finished = false; !finished; cut++) {
      const id = await enqueue();
      let calls = 0;
      let hung = false;
      proxy.fault = async (_, forward) => {
        if (++calls !== cut) return forward();
        if (delivered) await forward();
        hung = true;
        return noAnswer();
      };
      const doomed = start();
      await soon(async () => hung || (await state(id))?.status === "mined");
      await doomed.stop();
      finished = (await state(id))?.status === "mined";

      proxy.fault = undefined;
      const successor = start();
      await reaches(id, "mined");
      await successor.stop();
      assert.deepEqual([await paid(), await nonce()], [++payments, payments]);
    }
  }
});

test("after a reorg it goes back to sent, is sent again, and is watched until finalized", async (t) => {
  const { enqueue, start, reaches, pooled, paid } = await scene(t, { automine: false });
  const id = await enqueue();
  const first = start();
  await pooled(1);
  await mine();
  const { hash } = await reaches(id, "mined");
  await first.stop();

  await node.request({ method: "anvil_reorg", params: [1, []] } as never);
  await node.dropTransaction({ hash: hash as Hex });
  assert.equal(await paid(), 0);
  start();
  assert.deepEqual(await reaches(id, "sent"), { id, status: "sent", hash });
  await pooled(1);
  await mine();
  await reaches(id, "mined");
  assert.equal(await paid(), 1);

  const attempts = () => db.selectFrom("transaction_attempts").where("transaction_id", "=", id).selectAll().execute();
  assert.equal((await attempts()).length, 1);
  await mine(2);
  await soon(async () => (await attempts()).length === 0);
});

/** A node that keeps the state of its last few blocks only. */
const pruned: Fault = async ({ method, params }, forward) =>
  method === "eth_getTransactionCount" && Number(params?.[1]) < Number(await node.getBlockNumber()) - 4
    ? refusal("missing trie node")
    : forward();

for (const [kind, fault] of Object.entries({ archive: undefined, pruned })) {
  test(`one whose nonce is used from outside is dropped once that is final (${kind} node)`, async (t) => {
    const { enqueue, start, proxy, pooled, sendFromOutside, reaches, state, paid } = await scene(t, {
      automine: false,
    });
    proxy.fault = fault;
    const [displaced, next] = [await enqueue(), await enqueue()];
    const transactor = start();
    await pooled(2);
    await sendFromOutside(0);
    await mine();
    await reaches(next, "mined");
    assert.equal((await state(displaced))?.status, "sent");
    await transactor.stop();

    await mine(80);
    start();
    assert.match((await reaches(displaced, "dropped")).error ?? "", /used nonce 0/);
    assert.equal(await paid(), 1);
  });

  test(`a missing receipt is not taken for a nonce used from outside (${kind} node)`, async (t) => {
    const { enqueue, start, proxy, pooled, rounds, state, reaches } = await scene(t);
    proxy.fault = (call, forward, batch) =>
      call.method === "eth_getTransactionReceipt" ? { result: null } : (fault?.(call, forward, batch) ?? forward());
    const id = await enqueue();
    start();
    await pooled(1);
    await mine(10);
    await rounds();
    assert.equal((await state(id))?.status, "sent");
    proxy.fault = undefined;
    await reaches(id, "mined");
  });
}

test("skips a nonce used from outside, and fills the gap if a reorg frees it", async (t) => {
  const { enqueue, start, sendFromOutside, pooled, reaches, nonce, paid } = await scene(t, { automine: false });
  const hash = await sendFromOutside(0);
  await mine();
  // The node now suggests the outside transaction's high tip.
  const id = await enqueue({ maxCost: parseEther("0.5") });
  const transactor = start();
  await pooled(2);
  await transactor.stop();
  await node.request({ method: "anvil_reorg", params: [1, []] } as never);
  await node.dropTransaction({ hash });
  assert.equal(await nonce(), 0);

  start({ stuckAfterMs: 100 });
  await soon(() => mine().then(async () => (await nonce()) === 2));
  await reaches(id, "mined");
  assert.equal(await paid(), 1);
});

test("one that the node refuses for good is cancelled, so that the next can be mined", async (t) => {
  const { enqueue, start, proxy, reaches, paid } = await scene(t);
  proxy.fault = ({ method, params }, forward) =>
    method === "eth_sendRawTransaction" && parseTransaction(params?.[0] as Hex).data
      ? refusal("oversized data")
      : forward();
  const [refused, next] = [await enqueue({ data: "0x01" }), await enqueue()];
  start();
  await reaches(next, "mined");
  await mine(2);
  const { error, cost } = await reaches(refused, "dropped");
  assert.match(error ?? "", /oversized data/);
  assert.ok(cost);
  assert.equal(await paid(), 1);
});

test("a signed one outlasts an unknown refusal and an emptied account", async (t) => {
  const { enqueue, start, proxy, reaches, address, lines } = await scene(t);
  proxy.fault = ({ method }, forward) => (method === "eth_sendRawTransaction" ? refusal("txpool is full") : forward());
  const id = await enqueue();
  start();
  await soon(() => lines("txpool is full") > 0);
  await node.setBalance({ address, value: 0n });
  proxy.fault = undefined;
  await soon(() => lines("Low balance") === 1);
  await node.setBalance({ address, value: parseEther("1") });
  await reaches(id, "mined");
});

test("one that the node will not simulate is kept, and holds nothing up", async (t) => {
  const { enqueue, start, proxy, reaches, state } = await scene(t);
  proxy.fault = ({ method, params }, forward) =>
    method === "eth_call" && JSON.stringify(params).includes('"0xabcd"') ? refusal("try later") : forward();
  const [awkward, next] = [await enqueue({ data: "0xabcd" }), await enqueue()];
  start();
  await reaches(next, "mined");
  assert.match((await state(awkward))?.error ?? "", /try later/);
  proxy.fault = undefined;
  assert.equal((await reaches(awkward, "mined")).error, undefined);
});

describe("on PostgreSQL", { skip: withoutPostgres() }, async () => {
  const postgres = await startPostgres();
  const { scene, mine } = await startOutboxFixture(postgres.url);
  after(postgres.stop);

  test("transactors that share a key pay each transaction once, with no gap", async (t) => {
    const { enqueue, start, reaches, paid, nonce } = await scene(t, { automine: false });
    const ids = await Promise.all(Array.from({ length: 24 }, () => enqueue()));
    for (let transactors = 0; transactors < 3; transactors++) start({ stuckAfterMs: 50 });
    await soon(() => mine().then(async () => (await paid()) >= ids.length));
    for (const id of ids) await reaches(id, "mined");
    assert.deepEqual([await paid(), await nonce("pending")], [ids.length, ids.length]);
  });
});

for (const [lack, provider, fault] of [
  ["eth_maxPriorityFeePerGas", { priorityFee: false }],
  [
    "finalized tag",
    {},
    (call, forward) =>
      call.params?.[0] === "finalized" ? { error: { code: -32602, message: "invalid block tag" } } : forward(),
  ],
]) {
  test(`sends through a node that has no ${lack}`, async (t) => {
    const { proxy, start, enqueue, reaches } = await scene(t);
    Object.assign(proxy, { provider, fault });
    start();
    await reaches(await enqueue(), "mined");
  });
}

test("a displaced one is dropped, and the next is sent, on a node with no state at its finalized block", async (t) => {
  const { proxy, start, enqueue, state, reaches, pooled, sendFromOutside } = await scene(t, { automine: false });
  proxy.provider = { statesKept: 1 };
  const displaced = await enqueue();
  start();
  await pooled(1);
  await sendFromOutside(0);
  await mine();
  // The outsider's bid has raised the tip that the node suggests.
  const next = await enqueue({ maxCost: parseEther("0.5") });
  await reaches(next, "sent");
  await soon(() => mine().then(async () => (await state(next)).status === "mined"));
  await mine(3);
  assert.match((await reaches(displaced, "dropped")).error, /used nonce 0/);
});
