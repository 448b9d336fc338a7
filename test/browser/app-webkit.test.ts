import assert from "node:assert/strict";
import { test } from "node:test";
import { users } from "../../devnet/accounts.ts";
import { newKey, openSite } from "../support/hubless.ts";
import { eventually } from "../support/wait.ts";
import { launchWebKit, withoutWebKit } from "../support/webkit.ts";

test("in WebKit, an invitation signs in and subscribes, and the inbox is live", {
  skip: withoutWebKit(),
}, async (t) => {
  const [site, owner] = [await openSite(), newKey()];
  t.after(() => site.stop());
  await site.start({ channels: [{ address: owner.address, name: "Harbor Lending" }] });
  const browser = await launchWebKit();
  t.after(() => browser.stop());
  const shows = (pattern) =>
    eventually(async () => assert.match(await browser.evaluate("document.body.textContent"), pattern));

  // Another name for our own relayer stands in for the rest of the network.
  const elsewhere = `${site.url.replace("127.0.0.1", "localhost")}/healthz`;
  await browser.goto(elsewhere);
  assert.ok(browser.refused.includes(elsewhere));

  await browser.goto(`${site.url}/#/channels/${owner.address}`);
  await browser.press("Test account 1");
  // WebKitGTK has no Web Push.
  await shows(/Subscribed.*This browser cannot get push.*Pair a phone/);
  await browser.press("Not now");
  await shows(/No notifications yet/);

  await site.clientOf(owner).send(owner.address, { title: "Your loan is at risk", urgency: "high" });
  await shows(/Today.*UrgentYour loan is at risk/);
  await browser.press("Your loan is at risk");
  await eventually(async () => assert.equal((await site.clientOf(users[7]).inbox()).notifications[0].read, true));

  await browser.goto(site.url);
  await shows(/Your loan is at risk/);
});
