import assert from "node:assert/strict";
import { test } from "node:test";
import { type Hex, keccak256, parseEther, parseGwei, parseTransaction } from "viem";
import { fenced } from "../../../relayer/db/fence.ts";
import { findTransactions, spentSince } from "../../../relayer/outbox/outbox.ts";
import { CHAIN_ID } from "../chain/fixture.ts";
import { MAX_COST, NEVER_MS, soon, startOutboxFixture } from "./fixture.ts";

const { node, db, mine, setBaseFee, contract, scene } = await startOutboxFixture();

// revert(0xdeadbeef)
const REVERTS = "0x63deadbeef5f526004601cfd";
// With calldata, sets a flag. Without, reverts unless the flag is set.
const LATCH = "0x36600c575f54600c575f5ffd5b60015f55";

const spent = (purpose: string, since = new Date(0)) => spentSince(db, { chainId: CHAIN_ID, purpose, since });

test("the outbox shares its caller's transaction and refuses nonsense", async (t) => {
  const { enqueue, purpose } = await scene(t);
  const abandoned = db.transaction().execute(async (trx) => {
    await enqueue({}, trx);
    throw new Error("abandoned");
  });
  await assert.rejects(abandoned, /abandoned/);
  await assert.rejects(enqueue({ to: "0x12" }), /not an address/);
  await assert.rejects(enqueue({ data: "0x123" }), /not bytes/);
  await assert.rejects(enqueue({ gas: 0n }), /gas above 0/);
  await assert.rejects(enqueue({ value: MAX_COST }), /cannot pay/);
  assert.equal(await spent(purpose), 0n);

  const id = await enqueue();
  assert.deepEqual(await findTransactions(db, [id, "unknown"]), new Map([[id, { id, status: "queued" }]]));
});

test("several are in flight in order, each stored before it is broadcast", async (t) => {
  const { enqueue, start, proxy, pooled, reaches, address, purpose } = await scene(t, { automine: false });
  const wasStored: boolean[] = [];
  proxy.fault = async ({ method, params }, forward) => {
    if (method === "eth_sendRawTransaction") {
      const attempt = db.selectFrom("transaction_attempts").where("hash", "=", keccak256(params?.[0] as Hex));
      wasStored.push((await attempt.select("hash").execute()).length === 1);
    }
    return forward();
  };
  const ids = [await enqueue(), await enqueue(), await enqueue()];
  let settled = 0;
  start({ onSettled: () => settled++ });
  await pooled(3);
  assert.deepEqual(wasStored, [true, true, true]);
  for (const id of ids) await reaches(id, "sent");
  assert.equal(await spent(purpose), 3n * MAX_COST);

  await mine();
  for (const [nonce, id] of ids.entries()) {
    const { hash = "0x" } = await reaches(id, "mined");
    assert.equal((await node.getTransaction({ hash })).nonce, nonce);
  }
  await soon(() => settled === 3);
  assert.equal(await spent(purpose), parseEther("1") - (await node.getBalance({ address })));
  assert.equal(await spent(purpose, new Date(Date.now() + NEVER_MS)), 0n);
});

test("waits for confirmations, and counts the L1 fee", async (t) => {
  const { enqueue, start, proxy, nonce, rounds, state, reaches, address } = await scene(t);
  proxy.fault = async ({ method }, forward) => {
    const answer = await forward();
    return method === "eth_getTransactionReceipt"
      ? { result: { ...(answer.result as object), l1Fee: "0x64" } }
      : answer;
  };
  const id = await enqueue();
  start({ confirmations: 2 });
  await soon(async () => (await nonce()) === 1);
  await mine();
  await rounds();
  assert.equal((await state(id))?.status, "sent");
  await mine();
  assert.equal((await reaches(id, "mined")).cost, parseEther("1") - (await node.getBalance({ address })) + 100n);
});

test("what fails in simulation is dropped, and takes no nonce", async (t) => {
  const { enqueue, start, reaches, nonce, purpose } = await scene(t);
  const reverting = await enqueue({ to: await contract(REVERTS) });
  const starved = await enqueue({ gas: 1_000n });
  const exhausted = await enqueue({ to: await contract(LATCH), data: "0x01", gas: 22_000n });
  const sound = await enqueue();
  start();
  assert.match((await reaches(reverting, "dropped")).error ?? "", /0xdeadbeef/);
  await reaches(starved, "dropped");
  await reaches(exhausted, "dropped");
  assert.equal((await reaches(sound, "mined")).cost, await spent(purpose));
  assert.equal(await nonce(), 1);
});

test("one that needs an older one's effect waits for it", async (t) => {
  const { enqueue, start, pooled, rounds, state, reaches } = await scene(t, { automine: false });
  const to = await contract(LATCH);
  await enqueue({ to, data: "0x01" });
  const dependent = await enqueue({ to });
  start();
  await pooled(1);
  await rounds();
  assert.equal((await state(dependent))?.status, "queued");
  await mine();
  await pooled(2);
  await mine();
  await reaches(dependent, "mined");
});

test("one that reverts on chain costs its gas and not its value", async (t) => {
  const { enqueue, start, pooled, reaches, address } = await scene(t, { automine: false });
  const to = await contract("0x00");
  const id = await enqueue({ to });
  start();
  await pooled(1);
  await node.setCode({ address: to, bytecode: REVERTS });
  await mine();
  assert.equal((await reaches(id, "reverted")).cost, parseEther("1") - (await node.getBalance({ address })));
});

test("an unsigned one waits while fees are above its maxCost, and holds nothing up", async (t) => {
  const { enqueue, start, state, reaches } = await scene(t);
  await setBaseFee("50");
  const frugal = await enqueue({ maxCost: 100_000n * parseGwei("5") });
  const generous = await enqueue();
  start();
  await reaches(generous, "mined");
  assert.equal((await state(frugal))?.status, "queued");
  await setBaseFee("1");
  await reaches(frugal, "mined");
});

test("fees are raised when it is stuck", async (t) => {
  const { enqueue, start, pooled, state, reaches, paid } = await scene(t, { automine: false });
  const id = await enqueue();
  const patient = start();
  await pooled(1);
  await patient.stop();
  const first = await state(id);
  await setBaseFee("40");
  await node.setAutomine(true);
  start({ stuckAfterMs: 0 });
  assert.notEqual((await reaches(id, "mined")).hash, first?.hash);
  assert.equal(await paid(), 1);
});

test("raises stop at maxCost, and the first attempt may still be the one mined", async (t) => {
  const { enqueue, start, proxy, callsOf, rounds, reaches } = await scene(t, { automine: false });
  const broadcasts = () => [...new Set(callsOf("eth_sendRawTransaction").map(({ params }) => params?.[0] as Hex))];
  proxy.fault = ({ method }, forward) =>
    method === "eth_sendRawTransaction" && broadcasts().length > 1 ? { result: "0x" } : forward();
  const ceiling = parseGwei("4");
  const id = await enqueue({ value: 0n, maxCost: 100_000n * ceiling });
  start({ stuckAfterMs: 0 });
  const bids = () => broadcasts().map((signed) => parseTransaction(signed).maxFeePerGas ?? 0n);
  await soon(() => bids().some((bid) => bid * 11n > ceiling * 10n));
  await rounds();
  assert.ok(bids().length > 1 && bids().every((bid) => bid <= ceiling));
  await mine();
  assert.equal((await reaches(id, "mined")).hash, keccak256(broadcasts()[0] as Hex));
});

test("says so when the base fee outgrows a signed one's maxCost", async (t) => {
  const { enqueue, start, pooled, reaches, lines } = await scene(t, { automine: false });
  const id = await enqueue();
  start({ stuckAfterMs: 200 });
  await pooled(1);
  await setBaseFee("5000");
  await soon(() => lines("base fee is above") === 1);
  await setBaseFee("1");
  await node.setAutomine(true);
  await reaches(id, "mined");
  await soon(() => lines("no longer held up") === 1);
});

test("without funds it waits, and alarms once per crossing", async (t) => {
  const { enqueue, start, address, rounds, state, reaches, lines } = await scene(t);
  start({ lowBalance: parseEther("0.5") });
  for (const crossing of [1, 2]) {
    await node.setBalance({ address, value: 1n });
    await mine();
    const id = await enqueue();
    await soon(() => lines("cannot pay for its next transaction") === crossing);
    await rounds();
    assert.equal((await state(id))?.status, "queued");
    assert.deepEqual([lines("Low balance"), lines('"balance":"1"')], [crossing, crossing]);

    await node.setBalance({ address, value: parseEther("1") });
    await mine();
    await reaches(id, "mined");
    await soon(() => lines("no longer low") === crossing);
  }
});

test("idle, a poll is one query and no call to the node", async (t) => {
  const { start, proxy, lines } = await scene(t);
  let queries = 0;
  const counted = db.withPlugin({
    transformQuery: ({ node }) => node,
    async transformResult({ result }) {
      queries++;
      return result;
    },
  });
  const transactor = start({ db: fenced(counted), lowBalance: parseEther("2"), pollIntervalMs: NEVER_MS });
  await soon(() => lines("Low balance") === 1);
  const calls = proxy.calls.length;
  for (let polls = 2; polls <= 20; polls++) {
    transactor.wake();
    await soon(() => queries === polls);
  }
  assert.equal(proxy.calls.length, calls);
});
