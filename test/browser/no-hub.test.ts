import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { users } from "../../devnet/accounts.ts";
import { startExampleDapp } from "../../devnet/example-dapp.ts";
import { inspect, launchChromium, newPage, withoutChromium } from "../support/chromium.ts";
import { injectWallet } from "../support/extension.ts";
import { newKey, openSite } from "../support/hubless.ts";
import { connectTestAccount, press, shows } from "../support/web-app.ts";
import { bellOn } from "./bell-page.ts";

describe("with no hub and no chain", { skip: withoutChromium() }, async () => {
  const [site, browser] = await Promise.all([openSite(), launchChromium()]);
  after(() => Promise.all([browser.close(), site.stop()]));
  const [owner, delegate] = [users[7], users[8]];
  const { address } = owner;
  const settings = [
    { kind: "boolean", description: "News" },
    { kind: "slider", description: "Loan size", min: 0, max: 100, value: 10 },
  ];
  const profile = { name: "Loans", info: "Alerts for borrowers", url: "https://loans.example" };
  await site.start({ channels: [{ address, ...profile, settings, delegates: [delegate.address] }] });

  async function look(page, name) {
    await page.waitForSelector(".loading", { hidden: true });
    assert.doesNotMatch(await page.$eval("body", (body) => body.textContent), /PUSH|[Tt]oken|[Dd]eposit|Core|Chain \d/);
    await inspect(page, `no-hub-${name}`);
  }

  test("the owner sends from the console, which shows nothing about tokens", async () => {
    const reader = await site.subscriber(address);
    const { page, problems } = await newPage(browser);
    await connectTestAccount(page, `${site.url}/#/channel`, 1);
    await press(page, "Compose");
    await page.locator('main [name="title"]').fill("Rates have changed");
    await page.locator('main [name="to"]').fill(reader.address);
    await look(page, "compose");
    await press(page, "Send");
    await page.waitForSelector(".log");
    assert.equal(await reader.nextTitle(), "Rates have changed");

    await press(page, "Access");
    await shows(page, `${delegate.address}In the relayer's config`);
    await look(page, "access");
    await press(page, "Settings");
    await shows(page, "2. Loan sizeOn by default, 10 or more");
    await look(page, "settings");
    assert.deepEqual(problems, []);
  });

  test("another account subscribes, and is told how channels are made here", async () => {
    const { page, problems } = await newPage(browser);
    await connectTestAccount(page, `${site.url}/#/channel`, 3);
    await shows(page, "This account has no channel here");
    await look(page, "no-channel");
    await press(page, "Channels");
    await press(page, "Subscribe");
    await shows(page, "Subscribed", ".channel");
    await look(page, "channels");
    await page.locator(".account").click();
    await shows(page, "Sign out");
    await look(page, "account");
    assert.deepEqual(problems, []);
  });

  test("the bell subscribes with one signature", async (t) => {
    const example = await startExampleDapp({ relayer: site.url, channel: address, rpc: site.url, account: address });
    t.after(() => example.stop());
    const { page, problems } = await newPage(browser);
    const wallet = await injectWallet(page, newKey(), [], { chainId: 8453 });
    const bell = bellOn(() => page);
    await page.goto(example.url);
    await bell.open();
    await bell.click("Sign in with Test Wallet");
    await bell.click("Subscribe");
    await bell.shows("Nothing yet");
    await site.clientOf(owner).send(address, { title: "Your loan is at risk" });
    await bell.shows("Your loan is at risk");
    await bell.look("no-hub");
    assert.deepEqual(
      wallet.prompts.filter((method) => /sign/i.test(method)),
      ["personal_sign"],
    );
    assert.deepEqual(problems, []);
  });
});
