import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { after, describe, test } from "node:test";
import { keccak256, stringToHex } from "viem";
import { cartesiNotices } from "../../../examples/triggers/cartesi.ts";
import { proposals } from "../../../examples/triggers/governance.ts";
import { priceMoves } from "../../../examples/triggers/price.ts";
import { createClient } from "../../../sdk/client.ts";
import { compile } from "../../support/solidity.ts";
import { eventually } from "../../support/wait.ts";
import { startChannel } from "./fixture.ts";

const artifact = compile(new URL("Sources.sol", import.meta.url));
const { devnet, owner, account, channel, settings, connect } = await startChannel();
const { spoke, write } = devnet;
const { chainId } = spoke;
const actor = devnet.roles.faucet;
const [governor, feed] = await Promise.all(
  ["OpenGovernor", "Feed"].map((name) => devnet.deploy(spoke, actor, artifact(name), [])),
);

const notices = [];
const cartesi = createServer(async (request, response) => {
  const { variables } = await json(request);
  const edges = notices.map((node, index) => ({ cursor: btoa(index), node }));
  const from = variables.after ? Number(atob(variables.after)) + 1 : 0;
  response.end(JSON.stringify({ data: { notices: { edges: edges.slice(from, from + 2) } } }));
});
await once(cartesi.listen(0, "127.0.0.1"), "listening");
const graphqlUrl = `http://127.0.0.1:${(cartesi.address() as AddressInfo).port}`;

// Counts a poll's runs, so that a test can wait for one that has seen a change and stayed silent.
const runs = {};
const counted = (trigger) => ({
  ...trigger,
  run(context) {
    runs[trigger.name] = (runs[trigger.name] ?? 0) + 1;
    return trigger.run(context);
  },
});
async function polled(name) {
  const before = runs[name] ?? 0;
  await eventually(() => runs[name] >= before + 2);
}

const startBlock = Number(await spoke.client.getBlockNumber());
const intervalMs = 150;
const { url } = await devnet.startRelayer({
  ...settings,
  triggers: [
    ...proposals({ channel, chainId, governor: governor.address }).map((trigger) => ({ ...trigger, startBlock })),
    counted(priceMoves({ channel, chainId, feed: feed.address, intervalMs })),
    ...cartesiNotices({ channel, graphqlUrl, intervalMs }).map(counted),
  ],
});
const reader = await connect(url);
after(() => devnet.stop().finally(() => cartesi.close()));

describe("the example triggers", { concurrency: true }, () => {
  test("a proposal is announced, and its reminder comes unless it is cancelled", async () => {
    const call = [[channel], [0n], ["0x"]];
    await write(spoke, actor, governor, "propose", [...call, "Withdrawn"]);
    await write(spoke, actor, governor, "cancel", [...call, keccak256(stringToHex("Withdrawn"))]);
    await write(spoke, actor, governor, "propose", [...call, "# Raise the cap\nDetails"]);
    await reader.gets(/proposal|Voting/, [
      "New proposal: Withdrawn",
      "New proposal: Raise the cap",
      "Voting ends in 24 hours: Raise the cap",
    ]);
    const { notifications } = await createClient({ url, signer: owner }).reports(channel, { limit: 100 });
    assert.partialDeepStrictEqual(notifications, [{ body: "Withdrawn", status: "cancelled" }]);
  });

  test("a price is announced when it has moved by more than 10%", async () => {
    await polled("price-moves");
    for (const price of [2100n, 2200n, 2300n, 2150n, 2000n]) {
      await write(spoke, actor, feed, "setAnswer", [price * 10n ** 8n]);
      await polled("price-moves");
    }
    await reader.gets(/USD/, [
      "ETH / USD is up 15.0%: From 2000 to 2300",
      "ETH / USD is down 13.0%: From 2300 to 2000",
    ]);
  });

  test("Cartesi's notices go at once or with their proof, and other payloads are passed over", async () => {
    const notice = (fields) => ({
      payload: stringToHex(JSON.stringify({ __push_notification__: true, target: "*", ...fields })),
      proof: null,
    });
    notices.push(
      { payload: "0xff00", proof: null },
      { payload: stringToHex("null"), proof: null },
      notice({ type: "proof", message: "notice proved" }),
      notice({ type: "instant", message: "notice unmarked", __push_notification__: false }),
      notice({ type: "instant", message: "notice misaddressed", target: "nobody" }),
      notice({ type: "instant", message: "notice for another", target: actor.address }),
      notice({ type: "instant", message: "notice for you", target: account.address }),
      notice({ type: "instant", message: "notice for all" }),
    );
    const instant = ["Triggered: notice for you", "Triggered: notice for all"];
    await reader.gets(/notice/, instant);
    await polled("cartesi-proof");
    assert.equal(reader.pushed(/notice/).length, 2);

    notices[2].proof = { context: "0x01" };
    await reader.gets(/notice/, [...instant, "Triggered: notice proved"]);

    const [{ run }] = cartesiNotices({ channel, graphqlUrl });
    const inOneRun = await run({ signal: new AbortController().signal });
    assert.deepEqual([inOneRun.notifications.length, inOneRun.cursor], [4, btoa(notices.length - 1)], "of four pages");
  });
});
