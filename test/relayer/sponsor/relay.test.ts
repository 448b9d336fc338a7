import assert from "node:assert/strict";
import { after, test } from "node:test";
import { type Address, formatEther, type Hex, maxUint256, parseEther } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import type { DeployedChain } from "../../../devnet/deployed.ts";
import type { RelayerConfig } from "../../../relayer/config/config.ts";
import type { RelayerInfo } from "../../../sdk/api-types.ts";
import { pushCommAbi as abi } from "../../../sdk/generated/abi.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";
import { inSeconds, penniless, relayAt, signBroadcast, signSubscription } from "./fixture.ts";

/** Runtime code of an ERC-1271 wallet that accepts any signature, and of one that never stops. */
const AGREEABLE_WALLET = "0x631626ba7e60e01b5f5260205ff3";
const ENDLESS_WALLET = "0x5b5f56";

const devnet = await startTestDevnet({ relayer: { bridge: undefined, logLevel: "silent" } });
after(() => devnet.stop());
const { hub, spoke, otherSpoke, roles } = devnet;
const relay = relayAt(devnet.relayerUrl);
const [owner, otherOwner] = [await devnet.newAccount(), await devnet.newAccount()];
const [channel, otherChannel] = [owner.address, otherOwner.address];
await devnet.createChannel(owner);
await devnet.createChannel(otherOwner);

const isSubscribed = ({ client, comm }: DeployedChain, account: Address) =>
  client.readContract({ address: comm.address, abi, functionName: "isUserSubscribed", args: [channel, account] });
const sentBySponsor = ({ client }: DeployedChain) => client.getTransactionCount({ address: roles.sponsor.address });

/** A sponsor with funds on the spokes only. Relayers that shared a key would have to share a database. */
async function newSponsor(settings: RelayerConfig["sponsor"]) {
  const privateKey = generatePrivateKey();
  const address = privateKeyToAddress(privateKey);
  for (const { client } of [spoke, otherSpoke]) await client.setBalance({ address, value: parseEther("1") });
  return {
    sponsor: { ...devnet.relayerConfig.sponsor, privateKey, ...settings },
    spent: async () => parseEther("1") - (await spoke.client.getBalance({ address })),
  };
}

async function walletRequest(chain: DeployedChain, bytecode: Hex) {
  const { address } = penniless();
  await chain.client.setCode({ address, bytecode });
  return { address, request: await signSubscription(chain, penniless(), channel, { subscriber: address }) };
}

test("an account with no ETH subscribes, and gets a broadcast that the channel only signed", async () => {
  const reader = penniless();
  const { device } = await devnet.subscriber(reader);
  const id = await relay.accepted(await signSubscription(spoke, reader, channel));
  assert.ok((await relay.reaches(id, "done")).transactionHash);
  assert.equal(await isSubscribed(spoke, reader.address), true);

  await relay.reaches(await relay.accepted(await signBroadcast(spoke, owner, channel, "0+1+Free+Body")), "done");
  assert.match(JSON.stringify(await device.next()), /Free/);
});

for (const chain of [hub, spoke]) {
  test(`fifty accounts subscribe at once on chain ${chain.chainId}, and share transactions`, async (t) => {
    const readers = Array.from({ length: 50 }, penniless);
    const requests = await Promise.all(readers.map((reader) => signSubscription(chain, reader, channel)));
    const hashes = new Set<Hex | undefined>();
    for (const id of await Promise.all(requests.map(relay.accepted))) {
      hashes.add((await relay.reaches(id, "done")).transactionHash);
    }
    for (const { address } of readers) assert.equal(await isSubscribed(chain, address), true);

    let gas = 0n;
    for (const hash of hashes) gas += (await chain.client.getTransactionReceipt({ hash: hash ?? "0x" })).gasUsed;
    t.diagnostic(`${gas / 50n} gas per subscriber, in ${hashes.size} transactions`);
    assert.ok(hashes.size < 50);
  });
}

test("a replayed, expired, foreign or pointless request costs the sponsor nothing", async () => {
  const [reader, stranger] = [penniless(), penniless()];
  const first = await signSubscription(spoke, reader, channel);
  const [id = "", copy] = await Promise.all([relay.accepted(first), relay.accepted(first)]);
  assert.equal(copy, id);
  await relay.reaches(id, "done");
  const before = await sentBySponsor(spoke);

  assert.equal(await relay.accepted(first), id);
  const fresh = await signSubscription(spoke, stranger, channel);
  const refusals: [string, object][] = [
    ["409 nonce-wrong", await signSubscription(spoke, reader, otherChannel)],
    ["409 nonce-wrong", { ...fresh, nonce: String(maxUint256) }],
    ["400 signature-expired", await signSubscription(spoke, stranger, channel, { expiry: inSeconds(-1) })],
    ["400 signature-expired", await signSubscription(spoke, stranger, channel, { expiry: inSeconds(20) })],
    ["400 signature-invalid", await signSubscription(spoke, reader, channel, { subscriber: stranger.address })],
    ["400 signature-invalid", { ...(await signSubscription(otherSpoke, stranger, channel)), chainId: spoke.chainId }],
    ["400 signature-invalid", { ...fresh, signature: "0x" }],
    ["400 signature-invalid", (await walletRequest(spoke, ENDLESS_WALLET)).request],
    ["400 chain-unknown", { ...fresh, chainId: 1 }],
    ["409 no-change", await signSubscription(spoke, reader, channel, { nonce: 1 })],
    ["409 no-change", await signSubscription(spoke, stranger, channel, { action: "unsubscribe" })],
    ["404 channel-unknown", await signSubscription(spoke, stranger, reader.address)],
    ["404 channel-unknown", await signBroadcast(spoke, stranger, stranger.address, "0+1+Title+Body")],
    ["403 not-sender", await signBroadcast(spoke, stranger, channel, "0+1+Title+Body")],
    ["400 identity-invalid", await signBroadcast(spoke, otherOwner, otherChannel, "Hello")],
    ["400 identity-invalid", await signBroadcast(spoke, otherOwner, otherChannel, `0+1+${"a".repeat(251)}+Body`)],
  ];
  for (const [expected, request] of refusals) assert.equal(await relay.refusal(request), expected);
  assert.equal((await relay.post({ ...fresh, nonce: "-1" })).status, 400);

  // Whatever had been queued by mistake would go out no later than this.
  const { transactionHash: hash = "0x" } = await relay.reaches(await relay.accepted(fresh), "done");
  assert.equal((await spoke.client.getTransactionReceipt({ hash })).logs.length, 1);
  assert.equal(await sentBySponsor(spoke), before + 1);
});

test("a channel is sponsored from the moment it exists, and not once it is deactivated", async () => {
  const newcomer = await devnet.newAccount();
  await devnet.createChannel(newcomer);
  await relay.reaches(await relay.accepted(await signSubscription(spoke, penniless(), newcomer.address)), "done");
  await devnet.write(hub, newcomer, hub.core, "deactivateChannel", []);
  const refusal = async (chain: DeployedChain) =>
    relay.refusal(await signSubscription(chain, penniless(), newcomer.address));
  assert.equal(await refusal(hub), "409 channel-inactive");
  await eventually(async () => assert.equal(await refusal(spoke), "409 channel-inactive"));
});

test("pending calls count towards the nonce and the state, and one that turns bad fails alone", async (t) => {
  const { client } = otherSpoke;
  const { sponsor } = await newSponsor({ batchWindowMs: 3000, channels: [channel] });
  const patient = await devnet.startRelayer({ sponsor });
  t.after(() => patient.stop());
  const slow = relayAt(patient.url);
  const reader = penniless();
  assert.equal(await slow.refusal(await signSubscription(spoke, reader, otherChannel)), "403 channel-not-sponsored");
  assert.equal(await slow.refusal(await signSubscription(hub, reader, channel)), "429 sponsor-budget-spent");

  const [steady, fickle] = [
    await walletRequest(otherSpoke, AGREEABLE_WALLET),
    await walletRequest(otherSpoke, AGREEABLE_WALLET),
  ];
  const requests = [fickle.request, steady.request, await signSubscription(otherSpoke, reader, channel)];
  await client.setAutomine(false);
  const [bad = "", ...good] = await Promise.all(requests.map(slow.accepted));
  assert.equal(await slow.nonce(otherSpoke, reader.address), "1");
  assert.equal(await slow.refusal(await signSubscription(otherSpoke, reader, channel, { nonce: 1 })), "409 no-change");
  for (const id of [bad, ...good]) await slow.reaches(id, "sent");
  const leave = await signSubscription(otherSpoke, reader, channel, { action: "unsubscribe", nonce: 1 });
  const left = await slow.accepted(leave);

  await client.setCode({ address: fickle.address, bytecode: ENDLESS_WALLET });
  await client.setAutomine(true);
  await client.mine({ blocks: 1 });
  const failed = await slow.reaches(bad, "failed");
  assert.match(failed.reason ?? "", /did not sign/);
  for (const id of good) assert.equal((await slow.reaches(id, "done")).transactionHash, failed.transactionHash);
  await slow.reaches(left, "done");
  assert.equal(await isSubscribed(otherSpoke, steady.address), true);
  assert.equal(await isSubscribed(otherSpoke, reader.address), false);
});

test("budgets hold across two relayers, and the queue outlives both", { skip: withoutPostgres() }, async (t) => {
  const postgres = await startPostgres();
  t.after(() => postgres.stop());

  // No block is mined while requests are admitted, so each one reserves the same amount.
  const { sponsor: stingy } = await newSponsor({
    accountDailyBudget: "0.000000000000000001",
    dailyBudget: { 31338: 1 },
  });
  const probe = await devnet.startRelayer({ database: postgres.url, sponsor: stingy });
  const { detail = "" } = await relayAt(probe.url).post(await signSubscription(spoke, penniless(), channel));
  const price = parseEther(/may cost (\d+\.\d+)/.exec(detail)?.[1] ?? assert.fail(detail));
  assert.equal(await relayAt(probe.url).refusal(await signSubscription(hub, owner, channel)), "403 sponsor-absent");
  const { chains } = (await (await fetch(`${probe.url}/v1/config`)).json()) as RelayerInfo;
  assert.deepEqual(
    chains.map(({ sponsored }) => sponsored),
    [false, true, false],
  );
  await probe.stop();

  const { sponsor, spent } = await newSponsor({
    accountDailyBudget: formatEther(price),
    channelDailyBudget: formatEther(4n * price),
    dailyBudget: formatEther(6n * price),
  });
  const start = (batchWindowMs: number) =>
    devnet.startRelayer({ database: postgres.url, sponsor: { ...sponsor, batchWindowMs } });
  const pair = [await start(30_000), await start(30_000)] as const;
  const [left, right] = [relayAt(pair[0].url), relayAt(pair[1].url)];
  async function rush(to: Address) {
    const requests = await Promise.all(Array.from({ length: 10 }, () => signSubscription(spoke, penniless(), to)));
    const answers = await Promise.all(requests.map((request, index) => (index % 2 ? left : right).post(request)));
    for (const { status, code } of answers) if (status !== 202) assert.equal(code, "sponsor-budget-spent");
    return answers.filter(({ status }) => status === 202).map(({ id }) => id);
  }

  const reader = otherOwner;
  const overtaken = await left.accepted(await signSubscription(spoke, reader, channel));
  const second = await right.post(await signSubscription(spoke, reader, otherChannel, { nonce: 1 }));
  assert.match(second.detail ?? "", /budget .* for the account/);
  const [ofChannel, ofOther] = [await rush(channel), await rush(otherChannel)];
  assert.deepEqual([ofChannel.length, ofOther.length], [3, 2]);

  await Promise.all(pair.map((relayer) => relayer.stop()));
  assert.equal(await spent(), 0n);
  await devnet.write(spoke, reader, spoke.comm, "subscribe", [channel]);
  const restarted = await start(0);
  const { reason = "", transactionHash } = await relayAt(restarted.url).reaches(overtaken, "failed");
  assert.match(reason, /made this change first/);
  assert.equal(transactionHash, undefined);
  for (const id of [...ofChannel, ...ofOther]) await relayAt(restarted.url).reaches(id, "done");
  assert.ok((await spent()) <= 6n * price);
  await restarted.stop();
});
