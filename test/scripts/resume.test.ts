import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseGwei } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { artifact } from "../../devnet/deploy.ts";
import { deploy } from "../../scripts/deployment/deploy.ts";
import { type FullRecord, newRecord, type Plan } from "../../scripts/deployment/record.ts";
import type { Run } from "../../scripts/deployment/run.ts";
import { deployer, startChain } from "./commands.ts";

const { client, stop } = await startChain(31338);
after(stop);

const sent = () => client.getTransactionCount(deployer);

function planned(choices: Partial<Plan> = {}): FullRecord {
  const heirs = { owner: roles.faucet.address, admin: roles.admin.address, governance: roles.governance.address };
  return newRecord(31338, "Local", { kind: "spoke", deployer: deployer.address, ...heirs, ...choices });
}

function runOf(record: FullRecord): Run {
  return { client, signer: deployer, record, confirmations: 1, proposals: [], artifact };
}

/** Deploys until the first save, dies there, and gives what would be on disk. */
async function interrupted(record: FullRecord): Promise<FullRecord> {
  const run = runOf(structuredClone(record));
  let disk = record;
  run.save = () => {
    disk = structuredClone(run.record);
    throw new Error("killed");
  };
  await deploy(run).catch((error) => assert.equal(error.message, "killed"));
  return disk;
}

test("a hub that dies after every write sends each transaction once", async () => {
  const before = await sent();
  let record = planned({ kind: "hub" });
  for (let previous: FullRecord | undefined; record !== previous; record = await interrupted(record)) previous = record;

  assert.deepEqual(Object.keys(record.contracts), ["token", "comm", "core", "staking"]);
  assert.equal(record.created.length, 7);
  assert.equal(record.calls.length, 9);
  assert.equal((await sent()) - before, 16);
});

test("a transaction that was mined but not recorded is adopted", async () => {
  const record = await interrupted(planned());
  assert.ok(record.pending);
  const { signed, creates } = record.pending;
  await client.waitForTransactionReceipt({
    hash: await client.sendRawTransaction({ serializedTransaction: signed[0] }),
  });
  await deploy(runOf(record));
  assert.equal(record.contracts.token?.address, creates?.address);
});

test("a step whose nonce another transaction took starts over", async () => {
  const record = await interrupted(planned());
  const predicted = record.pending?.creates?.address;
  const hash = await client.sendTransaction({ account: deployer, chain: null, to: deployer.address });
  await client.waitForTransactionReceipt({ hash });
  await deploy(runOf(record));
  assert.notEqual(record.contracts.token?.address, predicted);
  assert.equal(record.created.length, 3);
});

test("a transaction that the market left behind goes out with higher fees, to the same address", async () => {
  const record = await interrupted(planned());
  const predicted = record.pending?.creates?.address;
  await client.setNextBlockBaseFeePerGas({ baseFeePerGas: parseGwei("50") });
  await client.mine({ blocks: 1 });
  await deploy(runOf(record));
  assert.equal(record.contracts.token?.address, predicted);
});

test("an existing token is used, and an address with no token is refused before anything is sent", async () => {
  const first = planned();
  await deploy(runOf(first));
  const token = first.contracts.token?.address;
  const second = planned({ token });
  await deploy(runOf(second));
  assert.deepEqual(second.contracts.token, { address: token });

  const before = await sent();
  await assert.rejects(deploy(runOf(planned({ token: roles.faucet.address }))), /No ERC-20 answers/);
  assert.equal(await sent(), before);
});

test("a record of another chain, or of a chain that was reset, is refused", async () => {
  await assert.rejects(deploy(runOf({ ...planned(), chainId: 10 })), /record is of chain 10.*chain 31338/);
  const id = await client.snapshot();
  const record = planned();
  await deploy(runOf(record));
  const halfway = await interrupted(planned());
  await client.revert({ id });
  await assert.rejects(deploy(runOf(record)), /no contract there.*reset/);
  await assert.rejects(deploy(runOf(halfway)), /to have sent.*reset/);
});
