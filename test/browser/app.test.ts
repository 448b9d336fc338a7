import assert from "node:assert/strict";
import { after, afterEach, before, describe, test } from "node:test";
import type { Browser, Page } from "puppeteer-core";
import type { LocalAccount } from "viem";
import { type ChannelProfile, createClient } from "../../sdk/index.ts";
import { inspect, launchChromium, newPage, withoutChromium } from "../support/chromium.ts";
import { startTestDevnet, type TestDevnet } from "../support/devnet.ts";
import { injectWallet } from "../support/extension.ts";
import { eventually } from "../support/wait.ts";
import { connectTestAccount, countIs, press, shows, switchChain, textsOf } from "../support/web-app.ts";

const MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";

const visit = (page: Page, route: string) => page.evaluate(`location.hash = "#/${route}"`);

describe("the web app in Chromium", { skip: withoutChromium() }, () => {
  let devnet: TestDevnet;
  let browser: Browser;
  let page: Page;
  let problems: string[];
  let lending: Awaited<ReturnType<typeof openChannel>>;
  let governance: typeof lending;

  const clientOf = (signer: LocalAccount) => createClient({ url: devnet.relayerUrl, signer });
  const reader = () => clientOf(devnet.users[7] as LocalAccount);

  async function openChannel(profile: ChannelProfile) {
    const account = await devnet.newAccount();
    const client = clientOf(account);
    await client.createChannel(profile);
    return { account, address: account.address, client };
  }

  before(async () => {
    [devnet, browser] = [await startTestDevnet(), await launchChromium()];
    ({ page, problems } = await newPage(browser));
    lending = await openChannel({
      name: "Harbor Lending",
      info: "Health factor warnings and rate changes for your loans.",
      url: "https://harbor.example",
    });
    governance = await openChannel({
      name: "Meridian DAO",
      info: "Proposals, and reminders before a vote closes.",
      url: "https://meridian.example",
    });
    await devnet.write(devnet.hub, devnet.roles.admin, devnet.hub.core, "verifyChannel", [lending.address]);
    await lending.client.setChannelSettings([
      { kind: "boolean", enabled: true, description: "Product news" },
      { kind: "slider", enabled: true, value: 2, min: 0, max: 10, step: 1, description: "Rate change, in percent" },
      { kind: "range", enabled: true, low: 1, high: 2, min: 0, max: 5, step: 1, description: "Health factor" },
    ]);
  });
  afterEach(() => assert.deepEqual(problems.splice(0), []));
  after(async () => {
    await browser?.close();
    await devnet?.stop();
  });

  test("with no wallet, it says so and offers test accounts", async () => {
    await page.goto(devnet.relayerUrl);
    await shows(page, "This browser has no wallet.");
    await inspect(page, "landing");

    await connectTestAccount(page, devnet.relayerUrl, 1);
    await shows(page, "Nothing here yet");
    await inspect(page, "empty");
  });

  test("it is installable", async () => {
    // `page` is in a private window, where nothing can be installed.
    const ordinary = await browser.newPage();
    await ordinary.goto(devnet.relayerUrl);
    const protocol = await ordinary.createCDPSession();
    assert.deepEqual(await protocol.send("Page.getInstallabilityErrors"), { installabilityErrors: [] });
    await ordinary.close();
  });

  test("a search finds a channel, and subscribing costs the account no transaction", async () => {
    await press(page, "Find channels");
    await shows(page, "Meridian DAO");
    await page.locator("input[type=search]").fill("harb");
    await countIs(page, ".channel", 1);
    await press(page, "Subscribe");
    await shows(page, "Subscribed", ".channel");

    const { client, comm } = devnet.spoke;
    const { address } = devnet.users[7] as LocalAccount;
    assert.ok(
      await client.readContract({ ...comm, functionName: "isUserSubscribed", args: [lending.address, address] }),
    );
    assert.equal(await client.getTransactionCount({ address }), 0);

    await page.click("input[type=search]", { count: 3 });
    await page.keyboard.press("Backspace");
    await shows(page, "Meridian DAO");
    await inspect(page, "channels");
  });

  test("settings are chosen by keyboard, and the ends of a range do not cross", async () => {
    await press(page, "Settings");
    await page.waitForSelector("dialog[open]");
    await inspect(page, "settings");
    await page.focus("dialog input");
    const keys = ["Space", "Tab", "Tab", "ArrowRight", "Tab", "Tab", "End"] as const;
    for (const key of keys) await page.keyboard.press(key);
    await press(page, "Save");
    await countIs(page, "dialog", 0);

    const [subscription] = await reader().subscriptions();
    assert.partialDeepStrictEqual(subscription?.settings, [{ enabled: false }, { value: 3 }, { low: 2, high: 2 }]);
  });

  test("notifications arrive live, and can be filtered and marked read", async () => {
    await reader().subscribe(governance.address, { via: "off-chain" });
    await visit(page, "inbox");
    await shows(page, "No notifications yet");

    await lending.client.send(lending.address, {
      title: "USDC borrow rate is down to 4.1%",
      body: "It was 5.3% a week ago.",
    });
    await governance.client.send(governance.address, {
      title: "Voting on proposal 42 closes in 6 hours",
      body: "Fund the second round of developer grants. You have not voted yet.",
      link: "https://vote.meridian.example/42",
    });
    await countIs(page, ".entry.unread", 2);
    await press(page, "Mark all read");
    await countIs(page, ".entry.unread", 0);

    const identity =
      "0+1+Your ETH loan is close to liquidation+Its health factor fell to 1.05. Add collateral or repay to keep it open.";
    const { transactionHash } = await devnet.notify(devnet.spoke, lending.account, identity);
    await countIs(page, ".entry", 3);
    await countIs(page, ".entry .verified", 2);
    await eventually(async () => assert.equal(await page.title(), "(1) Inbox · Belfry"));
    await inspect(page, "inbox");
    await page.click(".entry-line");
    await page.locator(".hash").click();
    await shows(page, transactionHash, ".whole-hash");

    await countIs(page, ".shell-nav .badge", 0);
    assert.deepEqual(await reader().unread(), { inbox: 0, spam: 0 });

    await page.select(".filter", governance.address);
    await eventually(async () => assert.deepEqual(await textsOf(page, ".entry .channel-name"), ["Meridian DAO"]));
  });

  test("older notifications load on demand, and stay when a new one arrives", async () => {
    const send = (title: string) => governance.client.send(governance.address, { title });
    const proposals = Array.from({ length: 50 }, (_, index) => ({ title: `Proposal ${index + 1}` }));
    await governance.client.sendBatch(governance.address, proposals);
    await shows(page, "Proposal 50");
    await countIs(page, ".entry", 50);
    await press(page, "Load more");
    await countIs(page, ".entry", 51);
    await send("One more");
    await countIs(page, ".entry", 52);
  });

  test("what a channel wrote stays text and within the screen, and spam loads no image", async () => {
    const requested: string[] = [];
    page.on("request", (request) => void requested.push(request.url()));
    const [icon, image] = [`${devnet.relayerUrl}/tracker-icon.png`, `${devnet.relayerUrl}/tracker-image.png`];
    const [name, title, body] = [`${MARKUP}\u202e${"n".repeat(150)}`, MARKUP, `\u202e${MARKUP}${"w".repeat(400)}`];
    const { address, account, client } = await openChannel({ name, info: body, icon });
    const to = (devnet.users[7] as LocalAccount).address;
    await client.send(address, {
      to,
      title,
      body,
      image,
      urgency: "high",
      link: "https://other.example/bank.example@<b>x</b>",
    });
    const scripted = {
      notification: { title: "Scripted", body: "" },
      data: { type: "3", acta: "javascript:alert(1)" },
    };
    await devnet.notify(devnet.hub, account, `2+${JSON.stringify(scripted)}`, to);

    await visit(page, "spam");
    await countIs(page, ".entry", 2);
    assert.deepEqual(await textsOf(page, ".entry .channel-name"), [name, name]);
    assert.deepEqual((await textsOf(page, ".entry-title")).sort(), [title, "Scripted"]);
    await page.locator(".entry-line::-p-text(Scripted)").click();
    await shows(page, "About this channel");
    assert.deepEqual(await textsOf(page, ".safe-link"), []);
    await page.locator(".entry:not(.open) .entry-line").click();
    await eventually(async () => assert.deepEqual(await textsOf(page, ".notification-body"), [body]));
    assert.deepEqual(await textsOf(page, ".urgent"), []);
    assert.deepEqual(await textsOf(page, ".safe-link"), ["other.example"]);
    await inspect(page, "spam");

    for (const path of ["spam", "channel"]) {
      if (path === "channel") await press(page, "About this channel");
      await page.waitForSelector(path === "spam" ? ".entry" : ".invitation");
      await page.setViewport({ width: 320, height: 640 });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
      assert.deepEqual(await textsOf(page, "main img, main b"), []);
    }
    await inspect(page, "one-channel");
    assert.deepEqual(
      requested.filter((url) => url.includes("tracker")),
      [],
    );

    await press(page, "Subscribe");
    await eventually(() => requested.includes(icon));

    await client.deactivateChannel();
    await eventually(async () => assert.equal((await client.channel(address)).state, "deactivated"));
  });

  test("the link of a channel that is switched off says so, and its subscribers can still leave", async () => {
    await page.reload();
    await shows(page, "This channel is not activeIts owner has switched it off.");
    await inspect(page, "invitation-inactive");
    await press(page, "Unsubscribe");
    await countIs(page, "main button", 0);
    assert.equal((await reader().subscriptions()).length, 2);
  });

  test("a device is listed, tested and removed", async () => {
    const { device } = await devnet.subscriber(devnet.users[7] as LocalAccount);
    await visit(page, "devices");
    await press(page, "Send a test");
    await shows(page, "The test was sent.");
    assert.ok(JSON.parse((await device.next()).text).notification.title);
    await inspect(page, "devices");

    await press(page, "Remove");
    await page.waitForSelector("dialog[open]");
    await press(page, "Remove");
    await shows(page, "No devices yet");
    assert.deepEqual(await reader().devices(), []);
  });

  test("it says what to do when push is denied, unanswered, or needs the Home Screen", async () => {
    await page.browserContext().overridePermissions(devnet.relayerUrl, []);
    await press(page, "Turn on push");
    await shows(page, "allow notifications for this site");
    await inspect(page, "denied");

    await page.evaluate(`
      Object.defineProperty(Notification, "permission", { value: "default" });
      Notification.requestPermission = () => new Promise((resolve) => { window.answer = resolve; });`);
    await press(page, "Turn on push");
    await shows(page, "look for a bell in the address bar");

    // Time runs a hundred times as fast, and the push service stays silent.
    await page.evaluate(`{
      const wait = setTimeout;
      window.setTimeout = (work, ms) => wait(work, ms / 100);
      PushManager.prototype.subscribe = () => new Promise(() => {});
      answer("granted");
    }`);
    await shows(page, "A firewall, a VPN or a privacy setting");

    await page.evaluate(`
      delete window.PushManager;
      Object.defineProperties(navigator, { standalone: { value: false }, maxTouchPoints: { value: 5 } });`);
    await press(page, "Turn on push");
    await shows(page, "Tap Share, then Add to Home Screen.");
  });

  test("a test account is remembered, and changes chain and account", async () => {
    await page.reload();
    await switchChain(page, devnet.hub.chainId);
    await shows(page, devnet.hub.name, ".account");
    await page.click(".account");
    await page.waitForSelector("dialog[open]");
    await inspect(page, "account");
    await press(page, "Test account 2");
    await shows(page, (devnet.users[8] as LocalAccount).address.slice(-4), ".account");
    await visit(page, "inbox");
    await shows(page, "Nothing here yet");
  });

  test("a relayer out of reach is an error that can be retried", async () => {
    await page.setOfflineMode(true);
    await visit(page, "devices");
    await page.waitForSelector("[role=alert]");
    await inspect(page, "error");
    await page.setOfflineMode(false);
    await press(page, "Try again");
    await shows(page, "No devices yet");
  });

  test("an EIP-6963 wallet connects, subscribes, changes account and chain, and signs out", async () => {
    ({ page, problems } = await newPage(browser));
    const [first, second] = [await devnet.newAccount(), await devnet.newAccount()];
    const wallet = await injectWallet(page, first, devnet.chains, devnet.hub);
    await page.goto(`${devnet.relayerUrl}/#/channels/subscribed`);

    wallet.declines = true;
    await press(page, "Test Wallet");
    await shows(page, "User rejected the request.", "[role=alert]");
    wallet.declines = false;
    wallet.prompts.length = 0;
    await press(page, "Test Wallet");
    await press(page, "Find channels");
    await page.locator("input[type=search]").fill("meridian");
    await countIs(page, ".channel", 1);
    await press(page, "Subscribe");
    await shows(page, "Subscribed", ".channel");
    await visit(page, "channels/subscribed");
    await page.reload();
    await shows(page, "Subscribed", ".channel");
    assert.deepEqual(wallet.prompts, ["eth_requestAccounts", "personal_sign", "eth_signTypedData_v4"]);

    await press(page, "Unsubscribe");
    await countIs(page, ".channel .badge", 0);
    assert.deepEqual(await clientOf(first).subscriptions(), []);

    await wallet.select(second);
    await shows(page, second.address.slice(-4), ".account");
    await wallet.emit("chainChanged", "0x89");
    await shows(page, "Chain 137", ".account");
    await switchChain(page, devnet.spoke.chainId);
    await shows(page, devnet.spoke.name, ".account");

    await page.click(".account");
    await press(page, "Sign out");
    await shows(page, "Connect a wallet");
    assert.ok(!(await page.evaluate(() => Object.keys(localStorage).join())).includes(second.address));
  });
});
