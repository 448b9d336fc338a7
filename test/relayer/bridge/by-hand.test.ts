import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseEther } from "viem";
import { requestChannel, requestOf } from "../../../devnet/channel.ts";
import { probePort } from "../../../devnet/ports.ts";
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

async function deliver(hash: string, ...flags: string[]) {
  const args = ["deliver", hash, "--relayer", url, "--guardian", guardian.url, ...flags];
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
