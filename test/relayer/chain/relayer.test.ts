import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { parseAbiItem, serializeTransaction } from "viem";
import { relayerReady } from "../../../devnet/relayer.ts";
import { HttpFailure, startRpcProxy } from "../../../devnet/rpc/proxy.ts";
import { startRelayer } from "../../../relayer/app/relayer.ts";
import type { RelayerConfig } from "../../../relayer/config/config.ts";
import { onEvent } from "../../../relayer/triggers/index.ts";
import { createClient } from "../../../sdk/client.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { runBelfry, scratchFolder } from "../../support/process.ts";
import { eventually } from "../../support/wait.ts";

const DEEP = 135;

const devnet = await startTestDevnet({ relayer: false });
Object.assign(devnet.relayerConfig, { bridge: undefined, sponsor: undefined, logLevel: "silent" });
const { hub, spoke, otherSpoke } = devnet;
after(() => devnet.stop());

type Reader = Awaited<ReturnType<typeof devnet.subscriber>>;

async function newChannel() {
  const [owner, account] = [await devnet.newAccount(), await devnet.newAccount()];
  await devnet.createChannel(owner);
  await devnet.write(hub, account, hub.comm, "subscribe", [owner.address]);
  return { owner, account, channel: owner.address };
}

const pushed = ({ device }: Reader) => device.received.map(({ text }) => JSON.parse(text).notification.title).sort();
const gets = (reader: Reader, titles: string[]) =>
  eventually(() => assert.deepEqual(pushed(reader), titles.toSorted()));
const inboxOf = async ({ client }: Reader, unread = false) =>
  (await client.inbox({ unread })).notifications.map(({ title }) => title).sort();
const readiness = async (url: string) => (await fetch(`${url}/readyz`)).text();
const halts = (url: string, chainId: number) =>
  eventually(async () => assert.match(await readiness(url), new RegExp(`halted.*belfry rebuild ${chainId}`)));

async function rebuild(config: RelayerConfig, ...args: (string | number)[]) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "belfry.json"), JSON.stringify(config));
  const command = runBelfry(["--json", "rebuild", ...args.map(String), "--config", "belfry.json"], { cwd });
  return { exit: await command.exited, ...JSON.parse(command.output()) };
}

test("a deep reorg halts a chain until it is rebuilt, while relayers run", { skip: withoutPostgres() }, async (t) => {
  await using parts = new AsyncDisposableStack();
  const postgres = parts.adopt(await startPostgres(), (server) => server.stop());
  const { owner, account, channel } = await newChannel();
  const config = { ...devnet.relayerConfig, database: postgres.url };
  const trigger = onEvent({
    name: "approval",
    channel,
    chainId: hub.chainId,
    address: hub.token.address,
    event: parseAbiItem("event Approval(address indexed owner, address indexed spender, uint256 value)"),
    startBlock: Number(await hub.client.getBlockNumber({ cacheTime: 0 })) + 1,
    run: ({ args }) => ({ title: `Approved ${args.value}`, body: "By a trigger" }),
  });
  const operator = devnet.roles.demoDeveloper;
  await devnet.write(hub, owner, hub.comm, "addDelegate", [operator.address]);
  const settings = { ...config, triggers: [trigger], operator: { privateKey: operator.privateKey } };
  const start = async () => parts.adopt(await devnet.startRelayer(settings), (relayer) => relayer.stop());
  const [leader, standby] = [await start(), await start()];
  const approve = (value: bigint) => devnet.write(hub, account, hub.token, "approve", [channel, value]);

  const reader = await devnet.subscriber(account, leader.url);
  const sender = createClient({ url: leader.url });
  await sender.signIn(owner);
  await sender.createApiKey(channel, "Server");
  await sender.send(channel, { title: "Off chain", body: "Kept" });
  const kept = await devnet.notify(hub, owner, "0+1+Kept+Body");
  await approve(1n);
  await gets(reader, ["Off chain", "Kept", "Approved 1"]);
  await reader.client.markRead({ all: true });

  const id = await hub.client.snapshot();
  const sent = await devnet.notify(hub, owner, "0+1+Again+Body");
  const again = await hub.client.getTransaction({ hash: sent.transactionHash });
  await devnet.notify(hub, owner, "0+1+Orphaned+Body");
  await approve(2n);
  await hub.client.mine({ blocks: DEEP });
  await approve(3n);
  await devnet.notify(hub, owner, "0+1+Last+Body");
  const before = ["Off chain", "Kept", "Approved 1", "Again", "Orphaned", "Approved 2", "Approved 3", "Last"];
  await gets(reader, before);

  await hub.client.revert({ id });
  await hub.client.mine({ blocks: 1 });
  await hub.client.sendRawTransaction({
    serializedTransaction: serializeTransaction({ ...again, data: again.input }, again),
  });
  await hub.client.mine({ blocks: DEEP + 10 });
  await Promise.all([leader, standby].map(({ url }) => halts(url, hub.chainId)));

  const { exit, rewound } = await rebuild(config, hub.chainId);
  assert.equal(exit, 0);
  assert.partialDeepStrictEqual(rewound, [
    { follower: "protocol", fromBlock: Number(kept.blockNumber) + 1 },
    { follower: "trigger approval", fromBlock: Number(kept.blockNumber) + 2 },
  ]);
  await Promise.all([leader, standby].map(({ url }) => relayerReady(url)));
  await approve(4n);
  await gets(reader, [...before, "Approved 4"]);
  const inbox = ["Again", "Approved 1", "Approved 4", "Kept", "Off chain"];
  assert.deepEqual(await inboxOf(reader), inbox);
  assert.deepEqual(await inboxOf(reader, true), ["Again", "Approved 4"]);

  await t.test("the whole hub can be read again, and nothing is lost or pushed twice", async () => {
    const whole = await rebuild(config, hub.chainId, "--from-block", 0);
    // The command's config has no trigger, so what that one sent from standing blocks is left alone.
    assert.deepEqual(
      whole.rewound.map(({ follower, fromBlock }) => [follower, fromBlock]),
      [["protocol", null]],
    );
    await eventually(async () => assert.deepEqual(await inboxOf(reader), inbox));
    await devnet.notify(hub, owner, "0+1+After+Body");
    await gets(reader, [...before, "Approved 4", "After"]);
    assert.partialDeepStrictEqual(await sender.apiKeys(channel), [{ name: "Server", active: true }]);
  });
});

test("a rebuild of the embedded store keeps a scheduled send, and pushes nothing twice", async (t) => {
  const { owner, account, channel } = await newChannel();
  const delegate = await devnet.newAccount();
  await devnet.write(hub, owner, hub.comm, "addDelegate", [delegate.address]);
  const config = { ...devnet.relayerConfig, database: join(scratchFolder(), "data") };
  const first = await devnet.startRelayer(config);
  const reader = await devnet.subscriber(account, first.url);
  const sender = createClient({ url: first.url });
  await sender.signIn(delegate);
  await sender.send(channel, { title: "Before", body: "Body" });
  await gets(reader, ["Before"]);
  const due = Math.max(Date.now(), Number((await hub.client.getBlock()).timestamp) * 1000) + 3000;
  await sender.send(channel, { title: "Scheduled", body: "Body", sendAt: new Date(due).toISOString() });
  await first.stop();

  // The channel stays, and its subscriber and its delegate are rewound.
  const fromBlock = Number(await hub.client.getBlockNumber({ cacheTime: 0 })) - 2;
  assert.partialDeepStrictEqual(await rebuild(config, hub.chainId, "--from-block", fromBlock), {
    exit: 0,
    rewound: [{ fromBlock }],
  });
  await eventually(() => Date.now() > due + 1000);
  const second = await devnet.startRelayer(config);
  t.after(() => second.stop());
  await devnet.notify(hub, owner, "0+1+After+Body");
  await gets(reader, ["Before", "Scheduled", "After"]);
});

test("rebuild refuses a chain that is not in the config", async () => {
  const { exit, error } = await rebuild(devnet.relayerConfig, 5);
  assert.equal(exit, 2);
  assert.match(error.message, /has no chain 5/);
});

test("a chain that is dead from the start holds nothing up, and catches up when it returns", async (t) => {
  const { owner, account, channel } = await newChannel();
  const proxy = await startRpcProxy(spoke.rpc);
  proxy.fault = () => Promise.reject(new HttpFailure(503));
  const chains = devnet.relayerConfig.chains.map((chain) =>
    chain.chainId === spoke.chainId ? { ...chain, rpc: [proxy.http] } : chain,
  );
  const relayer = await startRelayer({ ...devnet.relayerConfig, chains });
  t.after(() => relayer.stop().then(proxy.close));

  const reader = await devnet.subscriber(account, relayer.url);
  await devnet.notify(spoke, owner, "0+1+Dead+Body");
  await devnet.notify(hub, owner, "0+1+Hub+Body");
  await devnet.notify(otherSpoke, owner, "0+1+Other+Body");
  await gets(reader, ["Hub", "Other"]);
  const sender = createClient({ url: relayer.url });
  await sender.signIn(owner);
  await sender.send(channel, { title: "API", body: "Body" });
  await gets(reader, ["Hub", "Other", "API"]);
  assert.match(await readiness(relayer.url), new RegExp(`Chain ${spoke.chainId} is failing`));

  proxy.fault = undefined;
  await gets(reader, ["Hub", "Other", "API", "Dead"]);
  await relayerReady(relayer.url);
});
