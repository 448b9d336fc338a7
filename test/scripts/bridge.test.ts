// A hub and a spoke become peers, through the real commands. Each test continues from the one before.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";
import {
  type Abi,
  type Address,
  createClient,
  custom,
  type Hex,
  http,
  pad,
  parseEther,
  toFunctionSelector,
  zeroAddress,
  zeroHash,
} from "viem";
import { checkGuardian, checkSupply } from "../../cli/doctor/bridge.ts";
import { roles } from "../../devnet/accounts.ts";
import { artifact } from "../../devnet/deploy.ts";
import { PushComm, PushCore, PushToken, SpokeToken } from "../../devnet/generated/contracts.ts";
import { probePort } from "../../devnet/ports.ts";
import { addTransceiver, deployNtt, deployWormhole, peerNtt } from "../../devnet/wormhole/deploy.ts";
import { checkGuardianNetwork } from "../../relayer/bridge/check-guardian.ts";
import { checkPeers } from "../../relayer/bridge/check-peers.ts";
import { checkMinting } from "../../relayer/bridge/check-token.ts";
import { openTarball } from "../../scripts/build/tarball.ts";
import { PACKAGES, parseFactory } from "../../scripts/build/wormhole.ts";
import { bridge, connectSpoke } from "../../scripts/deployment/bridge.ts";
import { deploy } from "../../scripts/deployment/deploy.ts";
import { wormholePreset } from "../../scripts/deployment/presets.ts";
import { newRecord, type Plan, readRecord, writeRecord } from "../../scripts/deployment/record.ts";
import type { Run } from "../../scripts/deployment/run.ts";
import { addressOf } from "../../scripts/deployment/steps.ts";
import { networks } from "../../scripts/networks.ts";
import { releases } from "../released/releases.ts";
import { scratchFolder } from "../support/process.ts";
import { deployer, hardhat, ROOT, startChain } from "./commands.ts";

/** A chain with a Belfry deployment and an NTT deployment that know nothing of each other. */
async function startSide(kind: Plan["kind"], chainId: number, wormholeChainId: number) {
  const { client, env, stop } = await startChain(chainId);
  after(stop);
  await client.setNonce({ address: deployer.address, nonce: wormholeChainId * 100 });
  const path = join(scratchFolder(), `${kind}.json`);
  const { address } = deployer;
  const supply = kind === "hub" ? String(parseEther("1000")) : undefined;
  const plan = { kind, supply, deployer: address, owner: address, admin: address, governance: address };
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
const connect = (...more: string[]) =>
  hardhat(["connect", ...more, "--hub", "hub", "--hub-record", hub.path, ...onSpoke], { env });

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
    [hub, [owner, hub.ntt.nttManager, "setInboundLimit", 0n, 30], /31337, NTT's inbound limit .* is 0.* 24 hours/],
    [spoke, [owner, spoke.ntt.nttManager, "setOutboundLimit", 0n], /31338, NTT's outbound limit is 0/],
    [spoke, [owner, spoke.ntt.nttManager, "pause"], /31338, the NTT manager is paused/],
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

/** Runs a test on chains that are put back afterwards, with their records. */
function aside(title: string, body: (t) => Promise<void>) {
  test(title, async (t) => {
    for (const side of [hub, spoke]) {
      const [id, record] = [await side.client.snapshot(), readRecord(side.path)];
      t.after(async () => {
        await side.client.revert({ id });
        writeRecord(side.path, record);
      });
    }
    await body(t);
  });
}

const problems = async () => (await checkPeers(hubEnd, spoke)).join("\n");
const asOwner = (side, ...call) => side.call(deployer.address, ...call);
const spokeToken = { address: spoke.token, abi: SpokeToken.abi };

/** Locks PUSH on the hub, for the deployer on the spoke. */
async function lock(push: string) {
  await asOwner(hub, { address: hub.token, abi: PushToken.abi }, "approve", hub.nttManager, parseEther(push));
  await asOwner(hub, hub.ntt.nttManager, "transfer", parseEther(push), 30, pad(deployer.address));
}

/** Makes tokens on the spoke without NTT. */
async function mint(push: string) {
  await asOwner(spoke, spokeToken, "setMinter", deployer.address);
  await asOwner(spoke, spokeToken, "mint", deployer.address, parseEther(push));
  await asOwner(spoke, spokeToken, "setMinter", spoke.nttManager);
}

async function fromNttPackage(path: string) {
  const read = await openTarball(PACKAGES[1], join(ROOT, "cache/tarballs"));
  return parseFactory(path, await read(`dist/esm/ethers-contracts/${path}__factory.js`));
}

aside("a replaced transceiver is fine, unless the contracts are those whose quotes it breaks", async () => {
  const [onHub, onSpoke] = [await addTransceiver(hub.sender, hub.ntt), await addTransceiver(spoke.sender, spoke.ntt)];
  assert.equal(await problems(), "");
  await asOwner(hub, hub.ntt.nttManager, "setThreshold", 2);
  assert.match(await problems(), /needs 2 transceivers to attest, and 1 can/);
  await peerNtt(hub.sender, onHub, onSpoke);
  await peerNtt(spoke.sender, onSpoke, onHub);
  for (const side of [hub, spoke])
    await asOwner(side, side.ntt.nttManager, "removeTransceiver", side.ntt.transceiver.address);
  assert.equal(await problems(), "");

  for (const [side, name, proxy, owner] of [
    [hub, "PushCore", core.address, timelock],
    [spoke, "PushComm", spoke.comm, deployer.address],
  ]) {
    const hash = await side.client.sendTransaction({ account: deployer, data: releases[0].contract(name).bytecode });
    const { contractAddress } = await side.client.waitForTransactionReceipt({ hash });
    await side.call(owner, { address: proxy, abi: PushCore.abi }, "upgradeToAndCall", contractAddress, "0x");
  }
  assert.match(await problems(), /Core cannot quote a refund.*upgrade.*\n.*Comm cannot quote a paid request/);
});

aside("any transceiver that does not wait for finality is refused", async () => {
  await addTransceiver(spoke.sender, spoke.ntt, { settings: [200, 0, 0, zeroAddress] });
  await assert.rejects(bridge(spoke.open(), spoke.choices), /signed before finality \(level 200\)/);
});

aside("a manager with no inbound queue is refused", async () => {
  // NTT's variant with no rate limiting, which npm lacks, is the same but for this one function.
  const selector = toFunctionSelector("getInboundQueuedTransfer(bytes32)");
  const request = ({ method, params }) =>
    spoke.client.request({
      method,
      params: params?.[0]?.data?.startsWith(selector) ? [{ ...params[0], data: "0x" }] : params,
    });
  const client = createClient({ transport: custom({ request }) });
  await assert.rejects(bridge({ ...spoke.open(), client }, spoke.choices), /no inbound queue/);
});

aside("NTT 1.x with standard relaying is reported", async () => {
  const { abi, bytecode } = await fromNttPackage("1_1_0/factories/WormholeTransceiver");
  const settings = [deployer.address, deployer.address, 202, 500_000n];
  const { transceiver } = await addTransceiver(spoke.sender, spoke.ntt, { abi, bytecode, settings });
  assert.equal(await problems(), "");
  await asOwner(spoke, { ...transceiver, abi }, "setIsWormholeRelayingEnabled", 2, true);
  assert.match(await problems(), /standard relayer, which has shut down/);
});

aside(
  "a manager that would repeat the ids of the old one is refused, on either chain, and nothing changes",
  async () => {
    await lock("5");
    await mint("5");
    await asOwner(spoke, spokeToken, "approve", spoke.nttManager, parseEther("1"));
    await asOwner(spoke, spoke.ntt.nttManager, "transfer", parseEther("1"), 2, pad(deployer.address));
    const onHub = await deployNtt(hub.sender, hub.ntt, { token: hub.token, mode: "locking" });
    const onSpoke = await deployNtt(spoke.sender, spoke.ntt, { token: spoke.token, mode: "burning" });
    const replace = (side, { nttManager }) =>
      bridge(side.open(), { ...side.choices, nttManager: nttManager.address, replace: true });

    await asOwner(spoke, onSpoke.nttManager, "setPeer", 2, pad(hub.nttManager), 18, parseEther("1"));
    const before = [await spoke.sent(), readRecord(spoke.path)];
    await assert.rejects(
      replace(spoke, onSpoke),
      /old manager has sent 1 transfers, and the new one 0.*chain 2 is not a new/s,
    );
    await assert.rejects(replace(hub, onHub), /chain 30 is not a new manager/);
    assert.deepEqual([await spoke.sent(), readRecord(spoke.path)], before);

    await peerNtt(hub.sender, onHub, onSpoke);
    await peerNtt(spoke.sender, onSpoke, onHub);
    await assert.rejects(replace(hub, onHub), /has locked 5 PUSH.* the new one has 0/);
    await replace(spoke, onSpoke);
    assert.equal(
      await spoke.client.readContract({ ...spokeToken, functionName: "minter" }),
      onSpoke.nttManager.address,
    );
  },
);

aside("a token that NTT cannot mint is refused, also by a node that cannot simulate a block", async () => {
  const request = ({ method, params }) =>
    method === "eth_simulateV1"
      ? Promise.reject(new Error("Unknown method"))
      : spoke.client.request({ method, params });
  const plain = createClient({ transport: custom({ request }, { retryCount: 0 }) });
  assert.deepEqual(await checkMinting({ ...spoke, client: plain }), []);

  await spoke.client.setCode({ address: spoke.token, bytecode: await hub.client.getCode({ address: hub.token }) });
  const before = await spoke.sent();
  await assert.rejects(
    connectSpoke(hub.open(), spoke.open()),
    /mint\(address,uint256\) does not work.*refunds would be lost/,
  );
  assert.match(String(await checkMinting({ ...spoke, client: plain })), /mint\(address,uint256\) does not work/);
  assert.equal(await spoke.sent(), before);
});

aside("a token with more supply than the hub has locked for it is refused", async () => {
  await lock("5");
  await mint("6");
  await assert.rejects(connectSpoke(hub.open(), spoke.open()), /6 PUSH exist on chain 31338.* has locked 5/);
  assert.partialDeepStrictEqual(await checkSupply(hubEnd, [spoke]), [{ status: "problem" }]);
  await lock("2");
  assert.partialDeepStrictEqual(await checkSupply(hubEnd, [spoke]), [{ status: "ok" }]);
  assert.deepEqual(await connectSpoke(hub.open(), spoke.open()), []);

  // The same tokens, on a chain that is new to a hub with another spoke.
  await hub.call(timelock, core, "setPeer", 30, 31338, zeroHash, zeroHash);
  await asOwner(hub, hub.ntt.nttManager, "setPeer", 23, pad(timelock), 18, 0n);
  await assert.rejects(connectSpoke(hub.open(), spoke.open()), /has other peers.*--other-supply/);
  await connect("--other-supply", "1.5").fails(/7.5 PUSH exist on chain 31338 and other chains.* has locked 7/);
});

test("a guardian endpoint of another network is refused", async (t) => {
  let addresses = [roles.faucet.address];
  const server = createServer(({ url }, response) => {
    const known = url === "/v1/guardianset/current";
    response.writeHead(known ? 200 : 404).end(JSON.stringify(known ? { guardianSet: { addresses } } : { code: 5 }));
  });
  t.after(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const guardianUrl = `http://127.0.0.1:${server.address().port}`;
  await assert.rejects(connectSpoke(hub.open(), spoke.open(), { guardianUrl }), /guardians of another network/);
  assert.match((await checkGuardian(guardianUrl, hubEnd)).detail, /guardians of another network/);
  addresses = [roles.guardian.address];
  assert.deepEqual(await connectSpoke(hub.open(), spoke.open(), { guardianUrl }), []);

  // Wormholescan's own addresses are judged by name, with no request.
  t.mock.method(globalThis, "fetch", () => assert.fail("It asked the network."));
  const sepolia = { ...hub, chainId: 11155111 };
  assert.match(String(await checkGuardianNetwork("https://api.wormholescan.io", sepolia)), /Use https:..api.testnet/);
  assert.deepEqual(await checkGuardianNetwork("https://api.testnet.wormholescan.io/", sepolia), []);
});

test("a node that does not answer is an error, not a disagreement", async () => {
  const client = createClient({ transport: http(`http://127.0.0.1:${await probePort(0)}`, { retryCount: 0 }) });
  await assert.rejects(checkPeers(hubEnd, { ...spoke, client }), /HTTP request failed/);
});
