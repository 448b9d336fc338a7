import assert from "node:assert/strict";
import { after, test } from "node:test";
import { pino } from "pino";
import { pad, parseEther, zeroAddress } from "viem";
import { requestChannel, requestOf } from "../../../devnet/channel.ts";
import { probePort } from "../../../devnet/ports.ts";
import { advance } from "../../../relayer/bridge/courier.ts";
import { routesOf } from "../../../relayer/bridge/routes.ts";
import { bridgeSettings } from "../../../relayer/config/bridge.ts";
import { fenced } from "../../../relayer/db/fence.ts";
import { openDatabase } from "../../../relayer/db/open.ts";
import { spokeTokenAbi } from "../../../sdk/generated/abi.ts";
import { newContract } from "../../support/contract-account.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { runBelfry } from "../../support/process.ts";
import { balanceOf, progress, spokeAccount } from "./fixture.ts";

const devnet = await startTestDevnet({ relayer: false });
after(() => devnet.stop());
const { hub, spoke, guardian, roles, users, write } = devnet;

// Its first guardian endpoint is down. It can pay for anything on the hub, and for nothing on a spoke.
const bridge = {
  guardianUrls: [`http://127.0.0.1:${await probePort(0)}`, guardian.url],
  minAmount: "60",
  pollIntervalMs: 100,
};
const { url } = await devnet.startRelayer({
  bridge: { ...bridge, privateKey: roles.bridge.privateKey, dailyBudget: { [hub.chainId]: "1" } },
});

const deliver = (...args: string[]) => belfry("deliver", ...args);

async function belfry(...words: string[]) {
  const args = [...words, "--relayer", url, "--guardian", guardian.url];
  const run = runBelfry(args, { env: { BELFRY_PRIVATE_KEY: users[0]?.privateKey } });
  return { code: await run.exited, output: run.output() };
}
const sentByRelayer = (chain = hub as typeof spoke) => chain.client.getTransactionCount(roles.bridge);

test("what is not worth carrying costs the operator nothing, and one command delivers it", async () => {
  const owner = await spokeAccount(devnet, 100);
  const before = await sentByRelayer();
  guardian.hold();
  const creation = await requestChannel(spoke, owner, { name: "Small" });
  const early = await deliver(creation.transactionHash, "--no-wait");
  assert.equal(early.code, 75);
  assert.match(early.output, /guardians/);

  guardian.release();
  await progress(url, creation, { status: "signed", waitingFor: /60 PUSH or more.*belfry deliver/ });
  assert.match(
    (await deliver(creation.transactionHash)).output,
    /redeem the tokens[\s\S]*execute the request[\s\S]*is done/,
  );
  await progress(url, creation, { status: "done" });

  const duplicate = await requestChannel(spoke, owner, { name: "Small" });
  const { code, output } = await deliver(duplicate.transactionHash);
  assert.equal(code, 0, output);
  assert.match(output, /send the refund[\s\S]*refused by Core/);
  assert.equal(await balanceOf(spoke, owner), parseEther("50"));
  await progress(url, duplicate, { status: "refunded" });
  assert.equal(await sentByRelayer(), before);
});

test("a refund that is over the budget waits for whoever delivers it", async () => {
  const owner = await spokeAccount(devnet, 70);
  await write(spoke, owner, spoke.token, "approve", [spoke.comm.address, parseEther("70")]);
  const receipt = await write(spoke, owner, spoke.comm, "reactivateChannel", [parseEther("70")]);
  const request = requestOf(spoke, receipt);
  await progress(url, request, { status: "failed", reason: /not a channel/, waitingFor: /budget.*31338/ });
  assert.equal(await sentByRelayer(spoke), 0);

  assert.match((await deliver(request.transactionHash)).output, /refused by Core/);
  assert.equal(await balanceOf(spoke, owner), parseEther("70"));
  await progress(url, request, { status: "refunded" });
});

test("a transaction that is no request is refused with the reason", async () => {
  const { transactionHash } = await write(spoke, roles.faucet, spoke.token, "approve", [spoke.comm.address, 1n]);
  assert.deepEqual(await deliver(transactionHash), {
    code: 1,
    output: `error: Transaction ${transactionHash} sent no request to Core.\n`,
  });
  assert.match((await deliver(`0x${"22".repeat(32)}`)).output, /was not found.\n {2}chain 31337: not mined there/);
});

test("one command moves PUSH to a spoke or back, and another finishes a transfer that was left", async () => {
  const [user, friend] = [users[0], await devnet.newAccount()];
  const between = (from, to) => ["--from", String(from.chainId), "--to", String(to.chainId)];
  const out = await belfry("transfer", "12.5", ...between(hub, spoke), "--recipient", friend.address);
  assert.match(out.output, /12.5 PUSH have reached/);
  assert.equal(await balanceOf(spoke, friend), parseEther("12.5"));

  const had = await balanceOf(hub, user);
  guardian.hold();
  const left = await belfry("transfer", "3", ...between(spoke, hub), "--no-wait");
  guardian.release();
  assert.equal(left.code, 75, left.output);
  assert.match((await deliver(/belfry deliver (\w+)/.exec(left.output)[1])).output, /The tokens have arrived/);
  assert.equal(await balanceOf(hub, user), had + parseEther("3"));

  assert.match((await belfry("transfer", "1", ...between(spoke, devnet.otherSpoke))).output, /between the hub/);
  assert.match((await belfry("transfer", "0.000000001", ...between(hub, spoke))).output, /at most 8 decimals/);
});

test("no PUSH is sent that the other chain would not pay out", async () => {
  const move = () => belfry("transfer", "1", "--from", String(hub.chainId), "--to", String(spoke.chainId));
  const { owner } = roles;
  const token = { address: spoke.token.address, abi: spokeTokenAbi };
  const [{ nttManager: onHub }, { nttManager: onSpoke }] = [hub, spoke];
  const point = (peer) =>
    write(hub, owner, onHub, "setPeer", [spoke.wormholeChainId, pad(peer), 18, parseEther("1000000")]);
  const had = await balanceOf(hub, users[0]);

  await point(spoke.comm.address);
  const astray = await move();
  await point(onSpoke.address);
  assert.match(astray.output, /31337, the NTT manager's peer for chain 31338 is/);

  await write(spoke, owner, token, "setMinter", [zeroAddress]);
  const unminted = await move();
  await write(spoke, owner, token, "setMinter", [onSpoke.address]);
  assert.match(unminted.output, /mint\(address,uint256\) does not work/);
  assert.equal(await balanceOf(hub, users[0]), had);
});

test("a payment that is delivered by hand reaches a contract wallet of the spoke", async () => {
  const [payer, wallet] = [await spokeAccount(devnet, 30), await newContract(devnet)];
  const share = { percentageNumber: 10n, decimalPlaces: 0n };
  await write(spoke, payer, spoke.token, "approve", [spoke.comm.address, parseEther("30")]);
  const sent = await write(spoke, payer, spoke.comm, "createArbitraryRequest", [
    1,
    share,
    wallet.address,
    parseEther("30"),
  ]);
  assert.equal((await deliver(sent.transactionHash)).code, 0);
  assert.equal(await balanceOf(spoke, wallet), parseEther("27"));
});

test("of two couriers that read the same task, one pays for its step", async (t) => {
  const database = await openDatabase("memory");
  t.after(() => database.close());
  const { db } = database;
  const creation = await requestChannel(spoke, await spokeAccount(devnet, 50), { name: "Contested" });
  const { id, transactionHash: transaction_hash } = creation;
  const logged = { chain_id: spoke.chainId, seq: 1, at: 1, transaction_hash, account: hub.core.address.toLowerCase() };
  await db
    .insertInto("bridge_requests")
    .values({ ...logged, id, kind: 0, amount: String(parseEther("50")) })
    .execute();
  const task = JSON.stringify({ kind: "request", chainId: spoke.chainId, id });
  const row = await db
    .insertInto("bridge_tasks")
    .values({ key: id, task, version: 0, changed_at: 1, due_at: 1 })
    .returningAll()
    .executeTakeFirst();

  const chains = [{ ...hub, core: hub.core.address }, spoke].map((chain) => ({ ...chain, comm: chain.comm.address }));
  const courier = {
    db: fenced(db),
    settings: bridgeSettings.parse({ guardianUrls: [guardian.url], privateKey: roles.bridge.privateKey }),
    routes: routesOf(chains, [guardian.url]),
    log: pino({ level: "silent" }),
    onEnqueued() {},
  };
  await Promise.all([advance(courier, row), advance(courier, row)]);
  const paid = await db.selectFrom("transactions").select("id").execute();
  const { transaction_id } = await db.selectFrom("bridge_tasks").selectAll().executeTakeFirst();
  assert.deepEqual(paid, [{ id: transaction_id }]);
});
