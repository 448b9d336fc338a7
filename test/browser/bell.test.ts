import assert from "node:assert/strict";
import { after, afterEach, before, describe, test } from "node:test";
import type { Browser, HTTPRequest, Page } from "puppeteer-core";
import type { Address, LocalAccount } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { startExampleDapp } from "../../devnet/example-dapp.ts";
import { type Client, createClient } from "../../sdk/index.ts";
import { launchChromium, newPage, withoutChromium } from "../support/chromium.ts";
import { startTestDevnet, type TestDevnet } from "../support/devnet.ts";
import { injectWallet } from "../support/extension.ts";
import { launchFirefox, withoutFirefox } from "../support/firefox.ts";
import { eventually } from "../support/wait.ts";
import { bellOn, bundleBell, part } from "./bell-page.ts";

const MARKUP = '<img src=x onerror="alert(1)"><b>bold</b>';

const newKey = (): LocalAccount => privateKeyToAccount(generatePrivateKey());

test("importing the bell on a server does nothing", async () => {
  assert.deepEqual(Object.keys(await import("belfry/bell")), []);
});

describe("<belfry-bell> on another origin", { skip: withoutChromium() }, () => {
  let devnet: TestDevnet;
  let browser: Browser;
  let example: Awaited<ReturnType<typeof startExampleDapp>>;
  let owner: Client;
  let channel: Address;
  let page: Page;
  let problems: string[] = [];

  const exampleOf = (relayer: string) =>
    startExampleDapp({ relayer, channel, rpc: devnet.hub.rpc, account: devnet.roles.demoSubscriber.address });

  before(async () => {
    [devnet, browser] = await Promise.all([startTestDevnet(), launchChromium()]);
    owner = createClient({ url: devnet.relayerUrl, signer: await devnet.newAccount() });
    ({ channel } = await owner.createChannel({ name: "Demo Lending" }));
    example = await exampleOf(devnet.relayerUrl);
  });
  afterEach(async () => {
    await page.close();
    assert.deepEqual(problems.splice(0), []);
  });
  after(async () => {
    await browser?.close();
    await example?.stop();
    await devnet?.stop();
  });

  async function installWallet(account: LocalAccount) {
    ({ page, problems } = await newPage(browser));
    return injectWallet(page, account, devnet.chains, devnet.spoke);
  }

  const { texts, isOpen, focused, click, open, shows, counts, look } = bellOn(() => page);

  async function subscriber(): Promise<LocalAccount> {
    const account = newKey();
    await createClient({ url: devnet.relayerUrl, signer: account }).subscribe(channel, { via: "off-chain" });
    return account;
  }

  async function signIn(): Promise<void> {
    await page.goto(example.url);
    await open();
    await click("Sign in with Test Wallet");
    await shows("Sign out");
  }

  test("signs in, subscribes on chain with `gasless`, shows what is sent, and unsubscribes", async () => {
    const wallet = await installWallet(newKey());
    const reader = createClient({ url: devnet.relayerUrl, signer: wallet.selected });
    await page.goto(example.url);
    await page.$eval("belfry-bell", (bell) => {
      bell.setAttribute("gasless", "");
      bell.removeAttribute("service-worker");
    });
    await open();
    await shows("Hear from Demo Lending");
    assert.deepEqual(wallet.prompts, []);
    await look("signed-out");

    wallet.declines = true;
    await click("Sign in with Test Wallet");
    await shows("declined in the wallet");
    wallet.declines = false;
    await click("Sign in with Test Wallet");
    await click("Subscribe");
    await shows("Nothing yet");
    assert.equal(wallet.prompts.at(-1), "eth_signTypedData_v4");
    await look("empty");

    await owner.send(channel, { title: "Loan repaid", body: "Your 1,200 USDC loan is closed." });
    await owner.send(channel, { title: "Rates are down", body: "Borrow at 4%.", link: "https://loans.example/rates" });
    await owner.send(channel, {
      title: "Health factor is 1.05",
      body: "Add collateral, or repay part of your loan.",
      urgency: "high",
    });
    await counts("Notifications, 3 unread");
    await click("Mark as read: Loan repaid");
    await counts("Notifications, 2 unread");
    assert.equal(await focused(), "item");
    assert.deepEqual(await texts("[part~=unread] h3"), ["Health factor is 1.05", "Rates are down"]);
    assert.deepEqual(await texts("a[href='https://loans.example/rates']"), ["loans.example"]);
    assert.equal((await reader.unread()).inbox, 2);
    await look("list");

    await click("Unsubscribe");
    await shows("Subscribe");
    assert.deepEqual(await reader.subscriptions(), []);
  });

  test("shows markup as text, and only its own channel", async () => {
    const wallet = await installWallet(await subscriber());
    const reader = createClient({ url: devnet.relayerUrl, signer: wallet.selected });
    const key = await devnet.newAccount();
    const other = createClient({ url: devnet.relayerUrl, signer: key });
    await other.createChannel({ name: MARKUP });
    await reader.subscribe(key.address, { via: "off-chain" });
    await signIn();

    const data = { type: "3", acta: "javascript:alert(1)" };
    const identity = `2+${JSON.stringify({ notification: { title: MARKUP, body: MARKUP }, data })}`;
    await devnet.notify(devnet.hub, key, identity, wallet.selected.address);
    await eventually(async () => (await reader.unread()).inbox === 1);
    await owner.send(channel, { title: "Mine", to: wallet.selected.address });
    await shows("Mine");
    assert.deepEqual(await texts("li h3"), ["Mine"]);
    await click("Mark all read");
    await counts("Notifications");

    await page.$eval("belfry-bell", (bell, address) => bell.setAttribute("channel", address), key.address);
    await counts("Notifications, 1 unread");
    assert.deepEqual(await texts(":is(h2, li h3, li p)"), [MARKUP, MARKUP, MARKUP]);
    assert.deepEqual(await texts(":is(img, b, a)"), []);
    await look("markup");
  });

  test("pages through a long list, by keyboard", async () => {
    const { selected } = await installWallet(await subscriber());
    for (let n = 1; n <= 22; n++) await owner.send(channel, { title: `Notice ${n}`, to: selected.address });
    await signIn();
    await page.reload();
    await counts("Notifications, 22 unread");

    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    assert.deepEqual([await isOpen(), await focused()], [true, "panel"]);
    assert.equal((await texts("li")).length, 20);
    await page.focus(part(".more"));
    await page.keyboard.press("Enter");
    await eventually(async () => assert.equal((await texts("li h3")).at(-1), "Notice 1"));
    assert.equal((await texts("li")).length, 22);

    await page.setViewport({ width: 320, height: 480 });
    await eventually(async () => {
      const box = await (await page.$(part("#panel")))?.boundingBox();
      assert.ok(box && box.x >= 0 && box.x + box.width <= 320 && box.y + box.height <= 480);
    });
    await page.keyboard.press("Escape");
    assert.deepEqual([await isOpen(), await focused()], [false, "button"]);
  });

  test("resumes in silence, follows the account, and stops when it is removed", async () => {
    const first = await subscriber();
    const wallet = await installWallet(first);
    await owner.send(channel, { title: "Private", to: first.address });
    await signIn();
    wallet.prompts.length = 0;
    await page.reload();
    await counts("Notifications, 1 unread");

    await wallet.select(newKey());
    await counts("Notifications");
    assert.deepEqual(await texts("li"), []);

    const isStream = (request: HTTPRequest) => request.method() === "GET" && request.url().includes("/inbox/stream");
    const streaming = page.waitForResponse((response) => isStream(response.request()));
    await wallet.select(first);
    await counts("Notifications, 1 unread");
    const stream = (await streaming).request();
    assert.equal(stream.failure(), null);

    await page.$eval("belfry-bell", (bell) => bell.remove());
    await eventually(() => stream.failure() !== null);
    assert.equal(await page.evaluate("extension.listeners.size"), 0);
    assert.deepEqual(wallet.prompts, []);
  });

  test("asks for a click when its sign-in has ended, and signs out", async () => {
    const wallet = await installWallet(await subscriber());
    await signIn();
    const token = await page.evaluate(() => Object.values(localStorage)[0]);
    await createClient({ url: devnet.relayerUrl, token }).signOut();
    wallet.prompts.length = 0;
    await page.reload();
    await open();
    await shows("Sign in with Test Wallet");
    assert.deepEqual(wallet.prompts, []);

    await click("Sign in with Test Wallet");
    await click("Sign out");
    await shows("Hear from Demo Lending");
    assert.equal(await page.evaluate("localStorage.length"), 0);
  });

  test("takes a signer where there is no wallet, and says why push is off", async () => {
    ({ page, problems } = await newPage(browser));
    await page.goto(example.url);
    await open();
    await shows("No wallet found");
    await page.keyboard.press("Escape");
    await click("Use a test account");
    await open();
    await click("Sign in");
    await page.browserContext().overridePermissions(example.url, []);
    await click("Subscribe");
    await click("Turn on push");
    await shows("Notifications are not allowed");
    await look("problem");
  });

  test("turns push on with one click, and off, in Firefox", { skip: withoutFirefox() }, async (t) => {
    const firefox = await launchFirefox(devnet.pushService);
    t.after(() => firefox.close());
    const reader = createClient({ url: devnet.relayerUrl, signer: devnet.roles.demoSubscriber });
    await reader.unsubscribe(channel, { via: "off-chain" });
    page = await firefox.newPage();
    const press = (label: string) => page.locator(part(`button::-p-text(${label})`)).click();
    const visit = async () => {
      await page.goto(example.url);
      await page.click("#test-account");
      await open();
    };
    await visit();
    await press("Turn on notifications");
    await shows("Turn off push");
    await owner.send(channel, { title: "Pushed" });
    await page.waitForFunction(
      async () =>
        (await (await navigator.serviceWorker.ready).getNotifications()).some(({ title }) => title === "Pushed"),
      { polling: 50 },
    );

    await visit();
    await press("Turn off push");
    await page.locator(part(".tool:not(.back)")).click();
    await shows("Only here, so far.");
    await press("Turn on push");
    await shows("This browser");
    await press("Remove");
    await press("Confirm");
    await shows("Turn on push");
    assert.deepEqual(await reader.devices(), []);

    await press("Turn on push");
    await shows("Turn off push");
    await page.evaluate("PushSubscription.prototype.unsubscribe = () => Promise.reject(new Error()); 0");
    await press("Sign out");
    await shows("Hear from Demo Lending");
    assert.deepEqual([await reader.devices(), await page.evaluate("localStorage.length")], [[], 0]);
  });

  test("loads as a module from the relayer, twice, and finds window.ethereum", async () => {
    await installWallet(await subscriber());
    await page.evaluateOnNewDocument(`
      addEventListener("eip6963:announceProvider", (event) => event.stopImmediatePropagation());
      window.ethereum = extension.provider;`);
    await page.goto(`${example.url}/style.css`);
    await page.evaluate(`import("${devnet.relayerUrl}/bell.js").then(() => import("${devnet.relayerUrl}/bell.js?2"))`);
    await page.evaluate((address) => {
      document.body.replaceChildren(document.createElement("belfry-bell"));
      document.body.firstElementChild?.setAttribute("channel", address);
    }, channel);
    await open();
    await click("Sign in");
    await shows("Nothing yet");
  });

  test("is imported from the package, with a signer that was set before", async () => {
    await installWallet(await subscriber());
    await page.goto(`${example.url}/style.css`);
    await page.evaluate(`
      window.bell = Object.assign(document.createElement("belfry-bell"), { signer: extension.provider });
      document.body.replaceChildren(bell);`);
    await page.evaluate(await bundleBell());
    await open();
    await shows("Set the bell's relayer attribute");
    await page.evaluate(`bell.setAttribute("relayer", "${devnet.relayerUrl}/"); bell.setAttribute("channel", "loans")`);
    await shows("is not an address");
    await page.evaluate(`bell.setAttribute("channel", "eip155:31337:${channel}")`);
    await click("Sign in");
    await shows("Nothing yet");
  });

  test("tells a relayer that has not allowed the page from one that is down", async (t) => {
    ({ page, problems } = await newPage(browser));
    const strict = await devnet.startRelayer({ dev: false });
    const site = await exampleOf(strict.url);
    t.after(site.stop);
    await page.goto(site.url);
    await open();
    await shows(`The relayer has not allowed ${site.url}.`);
    await shows("signIn.readerDomains");
    await look("not-allowed");

    await strict.stop();
    await click("Try again");
    await shows(`No answer from ${strict.url}`);
  });
});
