import assert from "node:assert/strict";
import { after, test } from "node:test";
import { erc20Abi, getAbiItem } from "viem";
import { onEvent, onPoll } from "../../../relayer/triggers/index.ts";
import { createClient } from "../../../sdk/client.ts";
import { eventually } from "../../support/wait.ts";
import { startChannel } from "../triggers/fixture.ts";

const { devnet, owner, account, channel, settings, connect } = await startChannel();
const { hub, roles, write } = devnet;
after(() => devnet.stop());

const next = { poll: [], event: [] };
let health = 2;
const triggers = [
  onPoll({
    name: "poll",
    channel,
    intervalMs: 100,
    run: ({ crossed }) => ({
      notifications: [...next.poll.splice(0), crossed("loan", health, { below: 1 }) && { title: "At risk" }],
    }),
  }),
  onEvent({
    name: "event",
    channel,
    chainId: hub.chainId,
    address: hub.token.address,
    event: getAbiItem({ abi: erc20Abi, name: "Transfer" }),
    startBlock: Number(await hub.client.getBlockNumber()) + 1,
    run: () => next.event.splice(0),
  }),
];
const { url } = await devnet.startRelayer({ ...settings, triggers });
const reader = await connect(url);
const backend = createClient({ url, signer: owner });
const refusals = async (reason) =>
  (await backend.reports(channel)).notifications.filter(
    (sent) => sent.status === "refused" && reason.test(sent.reason),
  );
const seconds = () => Math.floor(Date.now() / 1000);

for (const [fault, reason] of [
  [{ category: 3 }, /no category 3/],
  [{ sendAt: seconds() + 400 * 86_400 }, /over a year away/],
  [{ sendAt: seconds() + 7200, expiresAt: seconds() + 3600 }, /would expire/],
]) {
  test(`the API, a poll and an event trigger refuse alike: ${reason.source}`, async () => {
    const faulty = { title: "Faulty", ...fault };
    await assert.rejects(backend.send(channel, faulty), reason);
    next.poll.push(faulty, { title: `Polled ${reason.source}` });
    next.event.push(faulty);
    await write(hub, roles.faucet, hub.token, "transfer", [account.address, 1n]);

    await reader.gets(reason, [`Polled ${reason.source}`]);
    await eventually(async () => assert.equal((await refusals(reason)).length, 2));
    assert.deepEqual(reader.pushed(/Faulty/), []);
  });
}

test("an alarm that fires while its channel is inactive is sent once the channel is back", async () => {
  await backend.deactivateChannel();
  await eventually(async () => (await backend.channel(channel)).state === "deactivated");
  health = 0.9;
  await eventually(async () =>
    assert.match(await (await fetch(`${url}/metrics`)).text(), /^belfry_trigger_failing_runs\{trigger="poll"\} 1$/m),
  );
  await backend.reactivateChannel();
  await reader.gets(/At risk/, ["At risk"]);
});
