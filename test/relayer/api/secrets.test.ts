import assert from "node:assert/strict";
import { after, test } from "node:test";
import { endpointError, resultOf } from "../../../relayer/chain/json-rpc.ts";
import { onPoll } from "../../../relayer/triggers/index.ts";
import { newKey, openSite } from "../../support/hubless.ts";
import { eventually } from "../../support/wait.ts";

const KEY = "5f1c9a7e3b2d4c6f8a0e1d3b5c7f9a2e";
/** An error is cut at 300 characters, which then falls inside the key. */
const nearTheCut = `${"x".repeat(275)} ${KEY}`;

test("a trigger's error shows no secret to its channel or to the operator's page", async () => {
  const [site, owner] = [await openSite(), newKey()];
  after(() => site.stop());
  process.env.PRICES_API_KEY = KEY;
  process.env.FEED_SECRET_URL = "https://feed:pass%2Fword%21@feed.test/";
  const thrown = { whole: `Bad key ${KEY}`, cut: nearTheCut, decoded: "Bad password pass/word!" };
  await site.start({
    channels: [{ address: owner.address, name: "Loans" }],
    operator: { accounts: [owner.address] },
    triggers: Object.entries(thrown).map(([name, text]) =>
      onPoll({ name, channel: owner.address, intervalMs: 1000, run: () => Promise.reject(new Error(text)) }),
    ),
  });
  const client = site.clientOf(owner);
  await eventually(async () => (await client.triggers(owner.address)).every(({ error }) => error));

  for (const triggers of [(await client.operatorStatus()).triggers, await client.triggers(owner.address)]) {
    assert.deepEqual(
      triggers.map(({ error }) => error.replace(/x+/, "x")),
      ["Bad key [hidden]", "x [hidden]", "Bad password [hidden]"],
    );
  }
});

// Anybody can read these, at /readyz and in the state of a gasless call or a cross-chain request.
test("a node's error shows no key, wherever the URL has it", () => {
  const refusal = (url: URL, message: string) => () =>
    resultOf(url, { method: "eth_blockNumber" }, { error: { code: -32000, message } });
  for (const text of [`https://${KEY}.node.test`, `https://node.test/v2/${KEY}`, `wss://node.test/?key=${KEY}`]) {
    const url = new URL(text);
    for (const said of [`getaddrinfo ENOTFOUND ${url.hostname}`, `Bad key ${KEY}`, nearTheCut]) {
      assert.doesNotMatch(endpointError(url, new Error(said)).message, /5f1c9a7e/, text);
      assert.throws(refusal(url, said), ({ message }) => !message.includes("5f1c9a7e"));
    }
  }
  const said = (url: string, text: string) => endpointError(new URL(url), new Error(text)).message;
  assert.equal(said("https://me:pass%2Fword%21@node.test", "Not pass/word!"), "https://node.test: Not …");
  const plain = "https://ethereum-sepolia-rpc.node.test";
  assert.equal(said(`${plain}/ethereum`, "down"), `${plain}: down`);
});
