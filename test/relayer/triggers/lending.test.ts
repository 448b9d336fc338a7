import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createPublicClient, custom, toHex } from "viem";
import { healthWarnings, liquidations } from "../../../examples/triggers/lending.ts";
import { runTimed } from "../../../relayer/triggers/running.ts";
import { DEFAULT_LIMITS } from "../../../sdk/notification.ts";
import { eventually } from "../../support/wait.ts";
import { deployAave } from "./aave.ts";
import { startChannel } from "./fixture.ts";

const { devnet, account, channel, settings, connect } = await startChannel();
after(() => devnet.stop());
const { spoke } = devnet;
const { chainId } = spoke;
const aave = await deployAave(spoke, devnet.roles.faucet);
const options = { channel, chainId, pool: aave.pool.address, fromBlock: 0, intervalMs: 100 };

const [ether, broken] = [await aave.collateral("ETH"), await aave.collateral("BAD")];
const [other, unreadable] = [await devnet.newAccount(), await devnet.newAccount()];
await ether.lendTo(account);
await broken.lendTo(unreadable);
await ether.lendTo(other);
// Valuing this collateral overflows, so the pool reverts for whoever holds it.
await broken.setPrice(10n ** 68n);

const strangers = (count) => Array.from({ length: count }, (_, index) => toHex(index + 1, { size: 20 }));

/** One run of the poll, through a node whose requests `before` may delay or refuse. */
async function poll(memory, before = async (_request) => {}) {
  const request = async (call) => {
    await before(call);
    return spoke.client.request(call, { retryCount: 0 });
  };
  const client = createPublicClient({ transport: custom({ request }, { retryCount: 0 }), cacheTime: 0 });
  const run = await runTimed(
    { timeoutMs: 120_000, ...healthWarnings(options) },
    { memory, scheduledAt: new Date() },
    { clients: new Map([[chainId, client]]), limits: DEFAULT_LIMITS, stopping: new AbortController().signal },
  );
  return { memory: run.memory, warned: run.orders.flatMap(({ draft }) => draft.notification.recipients).sort() };
}
const AT_RISK = [account, other].map(({ address }) => address.toLowerCase()).sort();

test("10,000 borrowers take few requests, and one that reverts or a page that fails loses no other", async (t) => {
  const warnings = t.mock.method(console, "warn", () => {});
  await ether.setPrice(1100n);
  let [calls, active, most] = [0, 0, 0];
  const node = async ({ method }) => {
    const place = method === "eth_call" ? ++calls : 0;
    most = Math.max(most, ++active);
    await sleep(50);
    active--;
    if (place === 20) throw new Error("HTTP 429");
  };
  // A busy machine must not make it stop for its next run.
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
  const { warned, memory } = await poll({ state: [account.address, ...strangers(9997)] }, node);
  assert.deepEqual(warned, AT_RISK);
  assert.equal(memory.state.length, 10_000);
  assert.ok(calls < 200 && most > 1 && most <= 8, `${calls} calls, ${most} at once`);
  assert.match(warnings.mock.calls[0].arguments[0], /^65 of 10000 borrowers could not be read/);
});

test("a node's limits on logs and gas are met with smaller requests", async (t) => {
  t.mock.method(console, "warn", () => {});
  const { warned } = await poll({ state: strangers(61) }, async ({ method, params: [first] = [] }) => {
    if (method === "eth_getLogs" && first.toBlock - first.fromBlock > 20) throw new Error("Too many blocks");
    if (method === "eth_call" && first.data.length > 26_000) throw new Error("out of gas");
  });
  assert.deepEqual(warned, AT_RISK);
});

test("known borrowers are warned while logs cannot be read, and a run that reads nobody fails", async (t) => {
  t.mock.method(console, "warn", () => {});
  const refusing = (refused) => async (request) => assert.notEqual(request.method, refused, "The node is away");
  const known = { cursor: 5, state: [account.address, other.address] };
  const { warned, memory } = await poll(known, refusing("eth_getLogs"));
  assert.deepEqual([warned, memory.cursor], [AT_RISK, 5]);
  await assert.rejects(poll(known, refusing("eth_call")), /The node is away/);
  await assert.rejects(poll({}, refusing("eth_getLogs")), /The node is away/);
});

test("a run that has no time for everybody leaves the rest to the next, which starts with them", async (t) => {
  t.mock.method(console, "warn", () => {});
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
  const slow = async ({ method }) => {
    await sleep(0);
    if (method === "eth_call") t.mock.timers.tick(5000);
  };
  const first = await poll({ state: strangers(600) }, slow);
  assert.deepEqual(first.warned, []);
  assert.deepEqual((await poll(first.memory, slow)).warned, AT_RISK);
});

test("a liquidation is told even if its token will not give its name", async () => {
  const args = { user: account.address, collateralAsset: ether.address, liquidatedCollateralAmount: 1n };
  const told = await liquidations(options).run({ args }, { read: () => Promise.reject(new Error("reverted")) });
  assert.partialDeepStrictEqual(told, { to: account.address, body: "Some of your collateral was taken." });
});

test("a borrower is warned below 1.2, again only after recovering, and told of a liquidation", async (t) => {
  t.mock.method(console, "warn", () => {});
  await ether.setPrice(2000n);
  let runs = 0;
  const warnings = healthWarnings(options);
  const run = (context) => warnings.run(context).finally(() => runs++);
  const startBlock = Number(await spoke.client.getBlockNumber());
  const triggers = [
    { ...warnings, run },
    { ...liquidations(options), startBlock },
  ];
  const reader = await connect((await devnet.startRelayer({ ...settings, triggers })).url);

  for (const price of [1200n, 1150n, 1100n, 1250n, 1190n, 1300n, 1050n]) {
    await ether.setPrice(price);
    const before = runs;
    await eventually(() => runs >= before + 2);
  }
  const warning = (health) => `Your loan is at risk: Its health factor is ${health}. Below 1 it can be liquidated.`;
  await reader.gets(/at risk/, [warning("1.15"), warning("1.05")]);

  await ether.setPrice(840n);
  const { transactionHash } = await ether.liquidate(account, "400");
  await reader.gets(/liquidated: /, ["Your loan was liquidated: 0.5 ETH was taken."]);
  assert.equal(reader.device.received.find(({ text }) => text.includes("was liquidated"))?.urgency, "high");
  const { notifications } = await reader.client.inbox({ limit: 100 });
  assert.partialDeepStrictEqual(notifications, [{ type: "targeted", chainId, transactionHash }]);
});
