import assert from "node:assert/strict";
import { after, test } from "node:test";
import { erc20Abi, getAbiItem } from "viem";
import { onEvent } from "../../../relayer/triggers/index.ts";
import { createClient } from "../../../sdk/client.ts";
import { eventually } from "../../support/wait.ts";
import { startChannel } from "../triggers/fixture.ts";

const { devnet, owner, account, channel, settings } = await startChannel();
const { hub, spoke, roles } = devnet;
after(() => devnet.stop());

async function titlesOf(page) {
  const titles = [];
  let cursor: string | undefined;
  do {
    const { notifications, next } = await page({ limit: 1, cursor });
    titles.push(...notifications.map(({ title }) => title));
    cursor = next;
  } while (cursor);
  return titles;
}

test("within a second, a trigger's notifications stand where their event does, whenever it is run", async () => {
  let held = true;
  const trigger = onEvent({
    name: "payments",
    channel,
    chainId: hub.chainId,
    address: hub.token.address,
    event: getAbiItem({ abi: erc20Abi, name: "Transfer" }),
    startBlock: Number(await hub.client.getBlockNumber()) + 1,
    run({ args: { to, value } }) {
      if (value === 1n && held) throw new Error("Not yet");
      held = false;
      return [{ to, title: `Paid ${value}` }, { title: `Told all of ${value}` }, { to, title: `Thanked for ${value}` }];
    },
  });

  const timestamp = (await hub.client.getBlock()).timestamp + 60n;
  for (const { client } of [hub, spoke]) {
    await client.setNextBlockTimestamp({ timestamp });
    await client.mine({ blocks: 1 });
    await client.setBlockTimestampInterval({ interval: 0 });
  }
  const pay = (value: bigint) => devnet.write(hub, roles.faucet, hub.token, "transfer", [account.address, value]);
  await devnet.notify(spoke, owner, "0+1+On the spoke+");
  await devnet.notify(hub, owner, "0+1+Before+");
  await pay(1n);
  await devnet.notify(hub, owner, "0+3+Between+", account.address);
  await pay(2n);
  await devnet.notify(hub, owner, "0+1+After+");

  const { url } = await devnet.startRelayer({ ...settings, triggers: [trigger] });
  const [reader, sender] = [account, owner].map((signer) => createClient({ url, signer }));
  const of = (value: number) => [`Thanked for ${value}`, `Told all of ${value}`, `Paid ${value}`];
  // The spoke's was sent first, which no block shows. The higher chain id counts as later.
  const expected = ["On the spoke", "After", ...of(2), "Between", ...of(1), "Before"];
  const { notifications } = await eventually(async () => {
    const page = await reader.inbox();
    return page.notifications.length === expected.length && page;
  });

  assert.equal(new Set(notifications.map(({ sentAt }) => sentAt)).size, 1);
  assert.deepEqual(
    notifications.map(({ title }) => title),
    expected,
  );
  assert.deepEqual(await titlesOf((options) => reader.inbox(options)), expected);
  assert.deepEqual(await titlesOf((options) => sender.reports(channel, options)), expected);
});
