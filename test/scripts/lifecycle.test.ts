// One hub's life, through the real commands. Each test continues from the one before.
import assert from "node:assert/strict";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { after, test } from "node:test";
import { type Abi, type Address, encodeFunctionData, type Hex, parseEther, toHex } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { FeeStaking, PushComm, PushCore, PushToken } from "../../devnet/generated/contracts.ts";
import { readRecord } from "../../scripts/deployment/record.ts";
import { scratchFolder } from "../support/process.ts";
import { eventually } from "../support/wait.ts";
import { deployer, hardhat, ROOT, startChain } from "./commands.ts";

const { client, env, stop } = await startChain(31338);
after(stop);

const path = join(scratchFolder(), "hub.json");
const target = ["--network", "custom", "--record", path];
const deployHub = ["deploy", "hub", "--admin", roles.admin.address, "--allow-unused", ...target];
const ABIS = { token: PushToken.abi, comm: PushComm.abi, core: PushCore.abi, staking: FeeStaking.abi };
type Name = keyof typeof ABIS;

const at = (name: Name) => readRecord(path).contracts[name]?.address as Address;
const sent = () => client.getTransactionCount(deployer);

function read(name: Name, functionName: string, ...args: unknown[]) {
  return client.readContract({ address: at(name), abi: ABIS[name] as Abi, functionName, args });
}

async function transact(account: Address, to: Address, data: Hex) {
  const hash = await client.sendTransaction({ account, to, data, chain: null });
  assert.equal((await client.waitForTransactionReceipt({ hash })).status, "success");
  return hash;
}

function call(from: Address, name: Name, functionName: string, ...args: unknown[]) {
  return transact(from, at(name), encodeFunctionData({ abi: ABIS[name] as Abi, functionName, args }));
}

/** A checkout of Comm alone, which compiles sooner, with one more field in a namespace. */
function nextVersion(): string {
  const folder = scratchFolder();
  for (const part of ["PushComm.sol", "access", "comm", "core/Arguments.sol", "interfaces", "proxy", "wormhole"]) {
    cpSync(join(ROOT, "contracts", part), join(folder, "contracts", part), { recursive: true });
  }
  cpSync(join(ROOT, "package.json"), join(folder, "package.json"));
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  const config = JSON.stringify(join(ROOT, "hardhat.config.ts"));
  writeFileSync(join(folder, "hardhat.config.ts"), `export { default } from ${config};`);
  const source = join(folder, "contracts/access/Roles.sol");
  writeFileSync(source, readFileSync(source, "utf8").replace(/(struct RolesStorage \{[^}]*)/, "$1 uint256 added; "));
  return folder;
}

const next = nextVersion();
const compiled = hardhat(["build"], { cwd: next });
after(compiled.kill);

test("an heir that the chain has never seen is refused before anything is sent", async () => {
  await hardhat(["deploy", "hub", "--owner", roles.faucet.address, ...target], { env }).fails(/owner .* has no code/);
  assert.deepEqual([await sent(), existsSync(path)], [0, false]);
});

test("a deploy killed with a transaction in the pool resumes with no second contract", async () => {
  await client.setAutomine(false);
  const first = hardhat(deployHub, { env });
  await eventually(async () => (await client.getTxpoolStatus()).pending === 1, { timeoutMs: 180_000 });
  await first.kill();
  const predicted = readRecord(path).pending?.creates?.address;
  await client.mine({ blocks: 1 });
  await client.setAutomine(true);

  assert.match(await hardhat(deployHub, { env }).succeeds(), /Resuming at: token/);
  const { created, calls } = readRecord(path);
  assert.equal(at("token"), predicted);
  assert.equal(created.length, 7);
  assert.equal(await sent(), created.length + calls.length);
  assert.equal(await read("comm", "EPNSCoreAddress"), at("core"));
  assert.equal(await read("core", "feeStaking"), at("staking"));
  for (const name of ["comm", "core"] as const) {
    assert.equal(await read(name, "pushChannelAdmin"), roles.admin.address);
    assert.equal(await read(name, "governance"), roles.admin.address);
  }
});

test("a second run changes nothing, and other choices are refused", async () => {
  const before = [await sent(), readFileSync(path, "utf8")];
  assert.match(await hardhat(deployHub, { env }).succeeds(), /Nothing was sent/);
  await hardhat(["deploy", "spoke", ...target], { env }).fails(/began with kind hub, not spoke/);
  assert.deepEqual([await sent(), readFileSync(path, "utf8")], before);
});

test("the source of every contract goes to the explorer", async (t) => {
  const submitted: URLSearchParams[] = [];
  const explorer = createServer(async (request, response) => {
    const action = new URL(request.url ?? "", "http://127.0.0.1").searchParams.get("action");
    if (action === "verifysourcecode") submitted.push(new URLSearchParams(await text(request)));
    const result = action === "getsourcecode" ? [{ SourceCode: "" }] : "Pass - Verified";
    response.setHeader("content-type", "application/json").end(JSON.stringify({ status: "1", result }));
  }).listen(0, "127.0.0.1");
  t.after(() => explorer.close());
  await once(explorer, "listening");

  const EXPLORER_URL = `http://127.0.0.1:${(explorer.address() as AddressInfo).port}`;
  const args = ["verify-deployment", "--config", "test/scripts/explorer.config.ts", ...target];
  await hardhat(args, { env: { ...env, EXPLORER_URL, ETHERSCAN_API_KEY: "test" } }).succeeds();
  assert.deepEqual(
    Object.fromEntries(
      submitted.map((form) => [form.get("contractaddress"), form.get("contractname")?.split(":").at(-1)]),
    ),
    Object.fromEntries([
      ...readRecord(path).created.map(({ address, contract }) => [address, contract]),
      [await read("comm", "extension"), "CommExtension"],
      [await read("core", "extension"), "CoreExtension"],
    ]),
  );
});

test("an upgrade that a contract owns is proposed, then recorded, and leaves the state whole", async () => {
  const channel = deployer.address;
  const subscriber = roles.demoSubscriber.address;
  await call(channel, "token", "approve", at("core"), parseEther("100"));
  await call(channel, "core", "createChannelWithPUSH", 2, toHex('2+{"name":"Loans"}'), parseEther("100"), 0n);
  await call(subscriber, "comm", "subscribe", channel);
  await call(channel, "comm", "addDelegate", roles.faucet.address);
  // Any address with code does for a timelock, since anvil can send as it.
  const timelock = at("token");
  await client.impersonateAccount({ address: timelock });
  await client.setBalance({ address: timelock, value: parseEther("1") });
  await call(channel, "comm", "transferOwnership", timelock);
  await call(timelock, "comm", "acceptOwnership");

  const state = () =>
    Promise.all([
      read("comm", "isUserSubscribed", channel, subscriber),
      read("comm", "delegatedNotificationSenders", channel, roles.faucet.address),
      ...["owner", "governance", "chainName", "usersCount", "EPNSCoreAddress"].map((getter) => read("comm", getter)),
      read("core", "channels", channel),
    ]);
  const before = await state();
  assert.deepEqual(before.slice(0, 3), [true, true, timelock]);
  const from = readRecord(path).contracts.comm?.implementation;

  await compiled.succeeds();
  const upgrade = () => hardhat(["upgrade", "comm", ...target], { cwd: next, env }).succeeds();
  const [, sender, to, data] = /from: +(\S+)\s+to: +(\S+)\s+value: 0\s+data: +(\S+)/.exec(await upgrade()) ?? [];
  assert.equal(sender, timelock);
  assert.deepEqual(readRecord(path).upgrades, []);

  const transaction = await transact(timelock, to as Address, data as Hex);
  const count = await sent();
  assert.match(await upgrade(), /Recorded the upgrade of comm/);
  const { upgrades, contracts } = readRecord(path);
  const block = Number(await client.getBlockNumber());
  assert.deepEqual(upgrades, [{ proxy: "comm", from, to: contracts.comm?.implementation, block, transaction }]);
  assert.notEqual(contracts.comm?.implementation, from);
  assert.equal(await sent(), count);
  assert.deepEqual(await state(), before);
});

test("code that drops a field of the live implementation is refused, and nothing is sent", async () => {
  const before = await sent();
  await hardhat(["upgrade", ...target], { env }).fails(/PushComm is incompatible[\s\S]*Deleted `added`/);
  assert.equal(await sent(), before);
});

test("a deployer that owns a spoke sends the upgrade itself, with a call of its choice", async () => {
  const spoke = join(scratchFolder(), "spoke.json");
  const options = ["--network", "custom", "--record", spoke];
  await hardhat(["deploy", "spoke", "--token", at("token"), "--name", "Base", ...options], { env }).succeeds();
  const data = encodeFunctionData({ abi: PushComm.abi, functionName: "setMinimums", args: [7n, 8n] });
  assert.doesNotMatch(
    await hardhat(["upgrade", "comm", "--call", data, ...options], { cwd: next, env }).succeeds(),
    /Propose/,
  );

  const { contracts, upgrades } = readRecord(spoke);
  assert.deepEqual(Object.keys(contracts), ["token", "comm"]);
  assert.equal(upgrades.length, 1);
  const address = contracts.comm?.address as Address;
  assert.equal(await client.readContract({ address, abi: PushComm.abi, functionName: "chainName" }), "Base");
  assert.deepEqual(await client.readContract({ address, abi: PushComm.abi, functionName: "minimums" }), [7n, 8n]);
});
