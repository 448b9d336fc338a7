import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseEther } from "viem";
import { type ChannelSetting, createClient, type Progress } from "../../sdk/index.ts";
import { balanceOf, spokeAccount } from "../relayer/bridge/fixture.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { eventually } from "../support/wait.ts";
import { nodeExamples } from "./examples.ts";
import { browserWallet } from "./wallets.ts";

const devnet = await startTestDevnet();
after(() => devnet.stop());
const { hub, spoke, chains, relayerUrl: url } = devnet;

const SETTINGS: ChannelSetting[] = [
  { kind: "slider", description: "Price move", enabled: true, value: 5, min: 1, max: 10, step: 1 },
];

function recorder() {
  const steps: Progress["step"][] = [];
  return { steps, onProgress: ({ step }: Progress) => void (steps.at(-1) === step || steps.push(step)) };
}

test("a wallet creates a channel from an L2, at the quoted cost and with progress", async () => {
  const account = await spokeAccount(devnet, 200);
  const signer = browserWallet(account, chains, hub);
  const client = createClient({ url, signer });
  const { chainId } = spoke;

  const quote = await client.quoteChannel("create", { chainId });
  assert.partialDeepStrictEqual(quote, { amount: parseEther("50"), balance: parseEther("200") });
  assert.deepEqual(signer.prompts, []);

  const { steps, onProgress } = recorder();
  const { channel, request } = await client.createChannel({ name: "From an L2" }, { chainId, onProgress });
  assert.deepEqual(steps, ["approving", "confirming", "sending", "confirming", "bridging", "indexing"]);
  assert.equal(request?.status, "done");
  assert.equal(await balanceOf(spoke, account), quote.balance - quote.amount);
  assert.partialDeepStrictEqual(await client.channel(channel), { name: "From an L2", homeChainId: chainId });

  await client.updateChannel({ name: "Renamed" });
  assert.equal((await client.quoteChannel("update")).amount, parseEther("100"));
  await assert.rejects(client.updateChannel({ name: "Underpaid" }, { amount: parseEther("50") }), {
    code: "request-failed",
    message: /This costs at least 100 PUSH, and 50 PUSH was paid/,
  });

  await client.deactivateChannel();
  assert.equal((await client.channel(channel)).state, "deactivated");
  await client.reactivateChannel();
  assert.partialDeepStrictEqual(await client.channel(channel), { name: "Renamed", state: "active" });
});

test("a key runs a channel on the hub, and each change shows when its call returns", async () => {
  const client = createClient({ url, signer: await devnet.newAccount() });
  const expiresAt = new Date("2100-01-01T00:00:00Z");
  const { channel } = await client.createChannel({ name: "Small" }, { expiresAt });
  assert.equal((await client.channel(channel)).expiresAt, expiresAt.toISOString());

  const { steps, onProgress } = recorder();
  const icon = `data:image/png;base64,${"A".repeat(20_000)}`;
  await client.updateChannel({ name: "Large", icon }, { onProgress });
  assert.equal(steps[0], "uploading");
  await client.setChannelSettings(SETTINGS);
  assert.partialDeepStrictEqual(await client.channel(channel), { name: "Large", icon, settings: SETTINGS });

  const other = await devnet.newAccount();
  const there = { chainId: spoke.chainId, address: other.address };
  await client.addDelegate(other.address, there);
  assert.deepEqual((await client.channel(channel)).delegates, [there]);
  await client.removeDelegate(other.address, there);
  assert.deepEqual((await client.channel(channel)).delegates, []);

  await client.addAlias(there);
  await createClient({ url, signer: other }).addAlias({ chainId: hub.chainId, address: channel }, there);
  await eventually(async () => assert.deepEqual((await client.channel(channel)).aliases, [there]));
  await client.removeAlias(there);
  await eventually(async () => assert.deepEqual((await client.channel(channel)).aliases, []));

  await client.deactivateChannel();
  await assert.rejects(client.updateChannel({ name: "Asleep" }), { code: "channel-state" });
  await assert.rejects(client.createChannel({ name: "Again" }), { code: "channel-exists" });
  await client.reactivateChannel();
  assert.equal((await client.channel(channel)).state, "active");
});

test("a change that cannot succeed sends nothing", async () => {
  const account = await spokeAccount(devnet, 10);
  const client = createClient({ url, signer: account });
  const { chainId } = spoke;

  await assert.rejects(client.createChannel({ name: "Poor" }, { chainId }), { code: "balance-too-low" });
  await assert.rejects(client.deactivateChannel({ chainId }), { code: "channel-unknown" });
  await assert.rejects(client.createChannel({ name: " " }, { chainId }), /has no name/);
  await assert.rejects(client.createChannel({ name: "A", url: "loans.example" }, { chainId }), /Use an http/);
  await assert.rejects(client.createChannel({ name: "A" }, { chainId, expiresAt: new Date(0) }), /in the future/);
  assert.equal(await spoke.client.getTransactionCount(account), 0);
});

test("the rpc option replaces the node that the relayer names", async () => {
  const signer = await spokeAccount(devnet, 10);
  const { chainId } = spoke;
  const balanceBy = async (rpc?: Record<number, string>) =>
    (await createClient({ url, signer, rpc }).quoteChannel("create", { chainId })).balance;
  assert.equal(await balanceBy(), parseEther("10"));
  await assert.rejects(balanceBy({ [chainId]: `${url}/no-node` }), /no-node/);
});

test("the manual's examples run", async (t) => {
  t.mock.method(console, "log", () => undefined);
  const given = { url, ownerAccount: await spokeAccount(devnet, 100), readerAccount: await devnet.newAccount() };
  Object.assign(globalThis, given);
  const program = `${nodeExamples.join("\n")}\nexport { via, subscriptions, notifications, counts };`;
  const resolved = program.replace("belfry/sdk", import.meta.resolve("belfry/sdk"));

  assert.partialDeepStrictEqual(
    { ...(await import(`data:text/javascript,${encodeURIComponent(resolved)}`)) },
    {
      via: "gasless",
      subscriptions: [{ channel: { name: "Loans" } }],
      notifications: [{ title: "Rates are down" }],
      counts: { inbox: 0 },
    },
  );
});
