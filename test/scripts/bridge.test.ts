// A hub and a spoke become peers, through the real commands. Each test continues from the one before.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { type Abi, type Address, createClient, type Hex, http, pad, zeroAddress } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { artifact } from "../../devnet/deploy.ts";
import { PushComm, PushCore, SpokeToken } from "../../devnet/generated/contracts.ts";
import { probePort } from "../../devnet/ports.ts";
import { deployWormhole, peerNtt } from "../../devnet/wormhole/deploy.ts";
import { checkPeers } from "../../relayer/bridge/check-peers.ts";
import { bridge, connectSpoke } from "../../scripts/deployment/bridge.ts";
import { deploy } from "../../scripts/deployment/deploy.ts";
import { wormholePreset } from "../../scripts/deployment/presets.ts";
import { newRecord, type Plan, readRecord, writeRecord } from "../../scripts/deployment/record.ts";
import type { Run } from "../../scripts/deployment/run.ts";
import { addressOf } from "../../scripts/deployment/steps.ts";
import { networks } from "../../scripts/networks.ts";
import { scratchFolder } from "../support/process.ts";
import { deployer, hardhat, startChain } from "./commands.ts";

/** A chain with a Belfry deployment and an NTT deployment that know nothing of each other. */
async function startSide(kind: Plan["kind"], chainId: number, wormholeChainId: number) {
  const { client, env, stop } = await startChain(chainId);
  after(stop);
  await client.setNonce({ address: deployer.address, nonce: wormholeChainId * 100 });
  const path = join(scratchFolder(), `${kind}.json`);
  const { address } = deployer;
  const plan = { kind, deployer: address, owner: address, admin: address, governance: address };
  writeRecord(path, newRecord(chainId, kind, plan));

  const open = (): Run => {
    const record = readRecord(path);
    return {
      client,
      signer: deployer,
      record,
      confirmations: 1,
      proposals: [],
      artifact,
      save: () => writeRecord(path, record),
    };
  };
  const run = open();
  await deploy(run);
  const [token, comm] = [addressOf(run, "token"), addressOf(run, "comm")];
  const sender = { client, account: address };
  const ntt = await deployWormhole(sender, { wormholeChainId, token, mode: kind === "hub" ? "locking" : "burning" });
  const choices = { wormhole: ntt.wormhole.address, nttManager: ntt.nttManager.address };

  async function call(
    account: Address,
    contract: { address: Address; abi: Abi },
    functionName: string,
    ...args: unknown[]
  ) {
    const hash = await client.writeContract({ ...contract, account, functionName, args, chain: null });
    assert.equal((await client.waitForTransactionReceipt({ hash })).status, "success");
  }
  const sent = () => client.getTransactionCount(deployer);
  return {
    client,
    chainId,
    wormholeChainId,
    token,
    comm,
    ...choices,
    choices,
    env,
    path,
    open,
    sender,
    ntt,
    call,
    sent,
  };
}

const [hub, spoke] = await Promise.all([startSide("hub", 31337, 2), startSide("spoke", 31338, 30)]);
const core = { address: addressOf(hub.open(), "core"), abi: PushCore.abi };
const hubEnd = { ...hub, core: core.address };
const timelock = roles.governance.address;

const env = { ...spoke.env, HUB_RPC_URL: hub.env.CUSTOM_RPC_URL };
const onSpoke = ["--config", "test/scripts/two-chains.config.ts", "--network", "custom", "--record", spoke.path];
const connect = () => hardhat(["connect", "--hub", "hub", "--hub-record", hub.path, ...onSpoke], { env });

test("Wormhole's SDK has a core bridge and an Executor for every named network, and none for a local chain", () => {
  for (const [name, { chainId }] of Object.entries(networks)) {
    if (!chainId) continue;
    const { wormhole, executor } = wormholePreset(chainId);
    assert.ok(wormhole && executor, name);
  }
  assert.equal(wormholePreset(1).wormhole, "0x98f3c9e6E3fAce36bAAd05FE09d375Ef1464288B");
  assert.deepEqual(wormholePreset(31337), {});
});

test("wrong addresses are refused before anything is sent or recorded", async () => {
  const { address: nobody } = roles.faucet;
  const stranger = await deployWormhole(spoke.sender, { wormholeChainId: 23, token: spoke.token, mode: "burning" });
  const before = await spoke.sent();
  for (const [mistake, reason] of [
    [{ wormhole: nobody }, /No core bridge answers/],
    [{ nttManager: nobody }, /no NTT manager answers/],
    [{ nttManager: spoke.comm }, /no NTT manager answers/],
    [{ nttManager: stranger.nttManager.address }, /chain id is 23 and should be 30.*no transceiver/s],
    [{ executor: nobody }, /no contract at .* --executor/],
  ] as const) {
    await assert.rejects(bridge(spoke.open(), { ...spoke.choices, ...mistake }), reason);
  }
  await assert.rejects(connectSpoke(hub.open(), spoke.open()), /Run the bridge command/);
  assert.equal(await spoke.sent(), before);
  assert.equal(readRecord(spoke.path).wormholeChainId, undefined);
});

test("`bridge` records the contracts and makes the manager the minter", async () => {
  const options = ["--wormhole", spoke.wormhole, "--ntt-manager", spoke.nttManager];
  assert.match(await hardhat(["bridge", ...options, ...onSpoke], { env }).succeeds(), /token\.setMinter/);
  const { wormholeChainId, contracts } = readRecord(spoke.path);
  assert.deepEqual(
    [wormholeChainId, contracts.wormhole, contracts.nttManager],
    [30, { address: spoke.wormhole }, { address: spoke.nttManager }],
  );
});

test("a `bridge` that died before it could broadcast sends its one transaction on the next run", async () => {
  const before = await hub.sent();
  const dying = hub.open();
  dying.save = () => {
    writeRecord(hub.path, dying.record);
    if (dying.record.pending) throw new Error("killed");
  };
  await assert.rejects(bridge(dying, hub.choices), /killed/);
  await bridge(hub.open(), hub.choices);
  assert.equal(await hub.sent(), before + 1);
});

test("a manager is not replaced unasked, and one that locks on a spoke is refused", async () => {
  const other = await deployWormhole(spoke.sender, { wormholeChainId: 30, token: spoke.token, mode: "locking" });
  const choices = { wormhole: other.wormhole.address, nttManager: other.nttManager.address };
  await assert.rejects(bridge(spoke.open(), choices), /would be stranded.*--replace/);

  await bridge(spoke.open(), { ...choices, replace: true });
  await assert.rejects(
    connectSpoke(hub.open(), spoke.open()),
    /31338, the NTT manager is locking and should be burning/,
  );
  await bridge(spoke.open(), { ...spoke.choices, replace: true });
});

test("NTT deployments that are not peers both ways are not connected", async () => {
  await peerNtt(hub.sender, hub.ntt, spoke.ntt);
  const before = await hub.sent();
  await assert.rejects(
    connectSpoke(hub.open(), spoke.open()),
    /31338, the NTT manager's peer for chain 31337 is not set.*the transceiver's peer for chain 31337 is not set/s,
  );
  assert.equal(await hub.sent(), before);
  await peerNtt(spoke.sender, spoke.ntt, hub.ntt);
});

test("`connect` sends what its key may, proposes the rest, and then finds that the peers agree", async () => {
  await hub.call(deployer.address, core, "transferOwnership", timelock);
  await hub.call(timelock, core, "acceptOwnership");

  const output = await connect().succeeds();
  const [, account, to, data] = /chain: 31337\s+from: +(\S+)\s+to: +(\S+)\s+value: 0\s+data: +(\S+)/.exec(output) ?? [];
  assert.equal(account, timelock);
  assert.match(output, /Core's Comm for Wormhole chain 30 is not set/);
  assert.match(output, /31338, Comm's Core is not set/, "the spoke stays closed until the hub knows it");
  const hash = await hub.client.sendTransaction({
    account: timelock,
    to: to as Address,
    data: data as Hex,
    chain: null,
  });
  await hub.client.waitForTransactionReceipt({ hash });

  const before = [await hub.sent(), (await spoke.sent()) + 1];
  assert.match(await connect().succeeds(), /The peers agree/);
  assert.deepEqual([await hub.sent(), await spoke.sent()], before);
});

test("each setting that drifts is named, and no other", async () => {
  const owner = deployer.address;
  const token = { address: spoke.token, abi: SpokeToken.abi };
  const comm = { address: spoke.comm, abi: PushComm.abi };
  const route = [spoke.token, spoke.wormhole, spoke.nttManager, zeroAddress, 2];
  const drifts: [typeof hub, Parameters<typeof hub.call>, RegExp][] = [
    [spoke, [owner, token, "setMinter", zeroAddress], /31338, the token's minter is not set/],
    [spoke, [owner, comm, "setBridge", ...route, owner], /31338, Comm's Core is 0xf39F/],
    [spoke, [owner, spoke.ntt.nttManager, "setPeer", 2, pad(owner), 18, 0n], /31338, the NTT manager's peer/],
    [hub, [owner, hub.ntt.nttManager, "setPeer", 30, pad(spoke.nttManager), 6, 0n], /decimals .* 6 and should be 18/],
    [hub, [timelock, core, "setPeer", 30, 31338, pad(spoke.comm), pad(hub.token)], /31337, Core's token/],
  ];
  for (const [side, drift, expected] of drifts) {
    const id = await side.client.snapshot();
    await side.call(...drift);
    const [problem = "", ...others] = await checkPeers(hubEnd, spoke);
    assert.match(problem, expected);
    assert.deepEqual(others, []);
    await side.client.revert({ id });
  }
});

test("a node that does not answer is an error, not a disagreement", async () => {
  const client = createClient({ transport: http(`http://127.0.0.1:${await probePort(0)}`, { retryCount: 0 }) });
  await assert.rejects(checkPeers(hubEnd, { ...spoke, client }), /HTTP request failed/);
});
