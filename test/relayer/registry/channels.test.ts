import assert from "node:assert/strict";
import { after, test } from "node:test";
import { maxUint256, parseEther } from "viem";
import { createClient } from "../../../sdk/client.ts";
import { encodeIdentity } from "../../../sdk/identity.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

const devnet = await startTestDevnet();
after(() => devnet.stop());
const { hub, spoke, write, roles } = devnet;
const client = createClient({ url: devnet.relayerUrl });
const PRICE = parseEther("50");
const core = (account, name, ...args) => write(hub, account, hub.core, name, args);

async function newChannel({ type = 2, expiry = 0n, identity = encodeIdentity({ document: { name: "Loans" } }) } = {}) {
  const owner = await devnet.newAccount();
  await write(hub, owner, hub.token, "approve", [hub.core.address, maxUint256]);
  await core(owner, "createChannelWithPUSH", type, identity, PRICE, expiry);
  return owner;
}

const shows = (channel, expected) =>
  eventually(async () => assert.partialDeepStrictEqual(await client.channel(channel.address), expected));

/** Sends from a spoke, whose Comm cannot know the channel's state, and gives the relayer's verdict. */
async function verdictOnSend(channel) {
  const { transactionHash } = await devnet.notify(spoke, channel, "0+1+Title+Body");
  const { status, reason } = await eventually(
    async () => (await client.transaction(transactionHash)).notifications[0] ?? false,
  );
  return reason ?? status;
}

test("a channel is delivered only while it is active", async () => {
  const channel = await newChannel();
  await core(channel, "deactivateChannel");
  await shows(channel, { state: "deactivated" });
  assert.match(await verdictOnSend(channel), /was deactivated/);

  await core(channel, "reactivateChannel", PRICE);
  await shows(channel, { state: "active" });
  assert.equal(await verdictOnSend(channel), "accepted");

  await core(await governance(), "blockChannel", channel.address);
  await shows(channel, { state: "blocked" });
  assert.match(await verdictOnSend(channel), /was blocked/);

  await core(await governance(), "unblockChannel", channel.address);
  await shows(channel, { state: "active" });
  await core(await governance(), "blockChannel", channel.address);
  await core(await governance(), "releaseChannel", channel.address, 0);
  await eventually(() => assert.rejects(client.channel(channel.address), { status: 404 }));
});

test("a time-bound channel stops at its expiry, and is gone once destroyed", async () => {
  const channel = await newChannel({ type: 4, expiry: BigInt(Math.floor(Date.now() / 1000) + 5) });
  await shows(channel, { state: "expired" });
  assert.match(await verdictOnSend(channel), /was expired/);
  await core(channel, "destroyTimeBoundChannel", channel.address);
  await eventually(() => assert.rejects(client.channel(channel.address), { status: 404 }));
});

test("the name and icon follow the identity, and a bad identity does not stop the channel", async () => {
  const channel = await newChannel({ identity: "0x1234" });
  await shows(channel, { name: "", state: "active" });
  assert.match((await client.channel(channel.address)).profileError, /starts with 0\+, 1\+ or 2\+/);

  const document = { name: "Vaults", icon: "https://vaults.example/icon.png" };
  await core(channel, "updateChannelMeta", channel.address, encodeIdentity({ document }), PRICE);
  await shows(channel, document);
});

test("verified marks agree with Core at every step", async () => {
  const [first, second] = [await newChannel(), await newChannel()];
  const steps = [
    [roles.admin, "verifyChannel", first, [1, 0]],
    [first, "verifyChannel", second, [1, 2]],
    [roles.admin, "unverifyChannel", first, [0, 0]],
    [roles.admin, "verifyChannel", first, [1, 0]],
    [first, "verifyChannel", second, [1, 2]],
    [await governance(), "blockChannel", first, [0, 0]],
  ];
  for (const [caller, action, target, levels] of steps) {
    await core(caller, action, target.address);
    for (const [index, channel] of [first, second].entries()) {
      const args = [channel.address];
      assert.equal(
        await hub.client.readContract({ ...hub.core, functionName: "getChannelVerfication", args }),
        levels[index],
      );
      await shows(channel, { verified: [null, "primary", "secondary"][levels[index]] });
    }
  }
});

test("a renamed channel shows no mark until it is verified again, and keeps the marks that it gave", async () => {
  const [first, second] = [await newChannel(), await newChannel()];
  await core(roles.admin, "verifyChannel", first.address);
  await core(first, "verifyChannel", second.address);
  async function describe(document, verified) {
    await core(first, "updateChannelMeta", first.address, encodeIdentity({ document }), 4n * PRICE);
    await shows(first, { ...document, verified });
  }

  await describe({ name: "Loans", info: "Only the description is new" }, "primary");
  await describe({ name: "A bank" }, null);
  await describe({ name: "Loans" }, null);
  await core(roles.admin, "verifyChannel", first.address);
  await shows(first, { verified: "primary" });
  await shows(second, { verified: "secondary" });
});

async function governance() {
  const holder = await hub.client.readContract({ ...hub.core, functionName: "governance" });
  return devnet.accounts.find(({ address }) => address === holder);
}
