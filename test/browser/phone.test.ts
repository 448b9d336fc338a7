import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { injectWallet } from "../support/extension.ts";
import { launchFirefox, withoutFirefox } from "../support/firefox.ts";
import { newKey, openSite } from "../support/hubless.ts";
import { eventually } from "../support/wait.ts";
import { press, shows } from "../support/web-app.ts";

describe("getting a first push, in Firefox", { skip: withoutFirefox() }, async () => {
  const [site, owner] = [await openSite(), newKey()];
  const channel = owner.address;
  const [browser] = await Promise.all([
    launchFirefox(site.pushService),
    site.start({ channels: [{ address: channel, name: "Harbor Lending" }] }),
  ]);
  after(() => browser.close().then(site.stop));
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);

  const [sender, first, second] = [owner, newKey(), newKey()].map(site.clientOf);
  const [firstEnd, secondEnd] = await Promise.all(
    [first, second].map(async (laptop) => (await laptop.account()).address.slice(-4)),
  );
  const shown = (title) =>
    page.evaluate(async (wanted) => {
      const all = await (await navigator.serviceWorker.ready).getNotifications();
      return all.filter(({ title }) => title === wanted).map(({ body }) => body);
    }, title);

  test("a browser with no wallet is paired by a typed code, subscribes, and gets a push", async () => {
    await page.goto(site.url);
    await press(page, "Sign in with a code");
    await page.locator("[name=code]").fill("0000-0000-0000");
    await press(page, "Sign in");
    await shows(page, "This code is mistyped, used or too old");
    await page.locator("[name=code]").fill((await first.createPairing()).code.toLowerCase());
    await press(page, "Sign in");

    await press(page, "Turn on push");
    await shows(page, "Push is on");
    await press(page, "Channels");
    await press(page, "Subscribe");
    await shows(page, "Subscribed", ".channel");
    await sender.send(channel, { title: "At risk", body: "Add collateral." });
    await eventually(async () => assert.deepEqual(await shown("At risk"), ["Add collateral."]));

    await page.reload();
    await shows(page, firstEnd, ".account");
    assert.doesNotMatch(await page.$eval("nav", (nav) => nav.textContent), /My channel/);
  });

  test("it serves a second wallet by its link, and each push then names its wallet", async () => {
    await second.subscribe(channel);
    await page.evaluate((url) => location.assign(url), (await second.createPairing()).url);
    await press(page, "Sign in");
    await shows(page, secondEnd, ".account");
    await press(page, "Turn on push");
    await shows(page, "Push is on");

    await sender.send(channel, { title: "Rates are down", body: "From today." });
    await eventually(async () => {
      const wallets = (await shown("Rates are down")).map((body) =>
        [firstEnd, secondEnd].findIndex((end) => body.includes(end)),
      );
      assert.deepEqual(wallets.sort(), [0, 1]);
    });
  });

  test("it loses the wallet that ends its sign-in, and keeps the other", async () => {
    await second.endSignIn((await second.signIns()).find(({ paired }) => paired).id);
    assert.deepEqual([(await first.devices()).length, (await second.devices()).length], [1, 0]);
    await page.reload();
    await shows(page, "This browser is no longer paired");
    await press(page, `Paired with ${(await first.account()).address.slice(0, 6)}…${firstEnd}`);
    await shows(page, "Push is on");
  });

  test("an invitation leads a wallet to a push, with one signature", async () => {
    await page.evaluate(() => localStorage.removeItem("belfry:wallet"));
    const wallet = await injectWallet(page, newKey(), [], { chainId: 1 });
    await page.goto(`${site.url}/?from=newsletter#/channels/${channel}`);
    await press(page, "Subscribe with Test Wallet");
    await press(page, "Turn on push");
    await shows(page, "Push is on");
    assert.deepEqual(wallet.prompts, ["eth_requestAccounts", "personal_sign"]);

    await sender.send(channel, { to: wallet.selected.address, title: "Welcome", body: "You are covered." });
    await eventually(async () => assert.match((await shown("Welcome")).join(), /You are covered/));
  });
});
