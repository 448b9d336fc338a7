import assert from "node:assert/strict";
import { after, afterEach, beforeEach, describe, test } from "node:test";
import type { Page } from "puppeteer-core";
import type { LocalAccount } from "viem";
import { startExampleDapp } from "../../devnet/example-dapp.ts";
import { startStandIns } from "../../devnet/transports/index.ts";
import type { Client } from "../../sdk/index.ts";
import { launchChromium, newPage, withoutChromium } from "../support/chromium.ts";
import { injectWallet } from "../support/extension.ts";
import { newKey, openSite } from "../support/hubless.ts";
import { eventually } from "../support/wait.ts";
import { startWebhooks } from "../support/webhooks.ts";
import { bellOn, PERMISSION_PROMPT, part, SETTINGS } from "./bell-page.ts";

const EVENTS = ["account", "unread", "subscription", "notification", "link", "error"];

describe("<belfry-bell> in a dApp whose sign-ins are readers'", { skip: withoutChromium() }, async () => {
  const [site, standIns, webhooks, browser] = await Promise.all([
    openSite(),
    startStandIns({ port: 0 }),
    startWebhooks(),
    launchChromium(),
  ]);
  const owner = newKey();
  const channel = owner.address;
  const example = await startExampleDapp({ relayer: site.url, channel, rpc: site.url, account: channel });
  after(() => browser.close().then(site.stop).then(standIns.stop).then(webhooks.stop).then(example.stop));
  await site.start({
    transports: standIns.settings,
    signIn: { readerDomains: [new URL(example.url).host] },
    channels: [{ address: channel, name: "Harbor Lending", settings: SETTINGS }],
  });
  const sender = site.clientOf(owner);
  const send = (notification) => sender.send(channel, { to: account.address, ...notification });

  let page: Page;
  let problems: string[];
  let wallet: Awaited<ReturnType<typeof injectWallet>>;
  let account: LocalAccount;
  let reader: Client;
  const { texts, focused, click, open, shows, counts, look } = bellOn(() => page);
  const signatures = () => wallet.prompts.filter((method) => /sign/i.test(method));
  const heard = (name) => page.evaluate(`heard.${name}`);
  const stored = () => page.evaluate("localStorage.length");
  const isAt = (read, expected) => eventually(async () => assert.deepEqual(await read(), expected));

  beforeEach(async () => {
    ({ page, problems } = await newPage(browser));
    account = newKey();
    reader = site.clientOf(account);
    wallet = await injectWallet(page, account, [], { chainId: 8453 });
    await page.evaluateOnNewDocument(`${PERMISSION_PROMPT}
      Object.defineProperty(window, "bell", { get: () => document.querySelector("belfry-bell") });
      window.clientOf = (address) => ({ request: extension.provider.request, account: { type: "json-rpc", address } });
      window.heard = {};
      for (const name of ${JSON.stringify(EVENTS)}) {
        heard[name] = [];
        addEventListener("belfry-" + name, ({ detail }) => heard[name].push(detail));
      }`);
    await page.goto(example.url);
  });
  afterEach(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });

  /** Signs in through this signer, or through the browser's wallet, to an inbox with one notification. */
  async function signIn(signer?: string) {
    await reader.subscribe(channel);
    await send({ title: "Private" });
    if (signer) await page.evaluate(`bell.signer = window.signer = ${signer}; 0`);
    await open();
    await click(signer ? "Sign in" : "Sign in with Test Wallet");
    await counts("Notifications, 1 unread");
  }

  const isGone = async () => {
    await counts("Notifications");
    assert.doesNotMatch(await page.evaluate("bell.shadowRoot.innerHTML"), /Private/);
  };

  test("one click asks for push within it, and subscribes with one signature", async () => {
    await open();
    await look("welcome");
    await click("Turn on notifications");
    await shows("Choose Allow when your browser asks");
    assert.deepEqual([await page.evaluate("asked"), signatures()], [["click"], ["personal_sign"]]);
    assert.equal((await reader.subscriptions()).length, 1);
    const token = await page.evaluate(() => Object.values(localStorage)[0]);
    const answer = await fetch(`${site.url}/v1/account`, { headers: { authorization: `Bearer ${token}` } });
    assert.equal((await answer.json()).reader, true);
    await look("asking");

    await page.evaluate('answer("denied")');
    await shows("Notifications are not allowed");
    assert.equal(await page.evaluate("heard.error[0].error.code"), "push-denied");
    await click("Unsubscribe");
    await shows("You are not subscribed");
    assert.deepEqual([await reader.subscriptions(), signatures()], [[], ["personal_sign"]]);
    assert.deepEqual(await heard("subscription"), [
      { subscribed: true, push: false },
      { subscribed: false, push: false },
    ]);
  });

  test("tells the page what arrives, and lets it follow a link", async () => {
    await signIn();
    const { id } = await send({ title: "At risk", link: `${example.url}/loans/7`, urgency: "high" });
    await counts("Notifications, 2 unread");
    assert.deepEqual(await texts(".urgent:not([hidden])"), ["Urgent"]);
    await page.evaluate('addEventListener("belfry-link", (event) => event.preventDefault())');
    await page.evaluate('addEventListener("click", (event) => (window.followed = !event.defaultPrevented))');
    await page.locator(part("li a")).click();
    await counts("Notifications, 1 unread");
    assert.equal(await page.evaluate("followed"), false);
    assert.partialDeepStrictEqual(await heard("link"), [{ notification: { id } }]);

    // That one may have come with the stream's first load.
    const next = await send({ title: "Safe again" });
    await isAt(async () => (await heard("notification")).at(-1)?.notification.id, next.id);
    assert.equal(await page.evaluate("bell.signOut()"), true);
    assert.deepEqual(await heard("account"), [{ account: account.address }, { account: null }]);
    assert.deepEqual(
      (await heard("unread")).map(({ unread }) => unread),
      [1, 2, 1, 2, 0],
    );
  });

  const emit = (event) => `extension.emit(${event})`;
  const DISCONNECTS = {
    "the signer is set to undefined": ["extension.provider", "bell.signer = undefined", "bell.signer = signer"],
    "the signer is set to null": ["extension.provider", "bell.signer = null", "bell.signer = signer"],
    "the app's provider disconnects": ["extension.provider", emit('"disconnect", {}'), emit('"connect", {}')],
    "the browser's wallet disconnects": [undefined, emit('"disconnect", {}'), emit('"connect", {}')],
    "the wallet names no account": [undefined, emit('"accountsChanged", []'), emit('"accountsChanged", ["0x1"]')],
  };
  for (const [name, [signer, leave, comeBack]] of Object.entries(DISCONNECTS)) {
    test(`signs out when ${name}`, async () => {
      await signIn(signer);
      await page.evaluate(`${leave}; 0`);
      await isGone();
      await page.keyboard.press("Escape");
      await open();
      await shows(leave.endsWith("null") ? "Connect your wallet" : "Hear from Harbor Lending");
      assert.equal(await stored(), 0);

      await page.evaluate(`${comeBack}; 0`);
      await counts("Notifications, 1 unread");
      assert.deepEqual([await stored(), signatures()], [1, ["personal_sign"]]);

      await page.evaluate(`${leave}; 0`);
      await page.reload();
      await open();
      await shows("Sign in with Test Wallet");
    });
  }

  test("drops an inbox the moment that it gets another account's signer, and not for the same account's", async () => {
    await signIn(`clientOf("${account.address}")`);
    await click("Settings");
    await click("Add E-mail");
    await page.keyboard.type("ada@example.com");
    const rowsWith = ({ address }) =>
      page.evaluate(`bell.signer = clientOf("${address}"); bell.shadowRoot.querySelectorAll("li, form").length`);
    assert.equal(await rowsWith(account), 2);
    assert.equal(await rowsWith(newKey()), 0);
    await shows("Hear from Harbor Lending");
  });

  test("signs out when a wallet with no events has changed its account", async () => {
    await signIn("{ request: extension.provider.request }");
    wallet.selected = newKey();
    await page.evaluate('dispatchEvent(new Event("focus"))');
    await isGone();
  });

  test("a signature that comes after the app has disconnected subscribes nobody, and is not stored", async () => {
    await page.evaluate(`
      bell.signer = {
        account: { type: "json-rpc", address: "${account.address}" },
        async request(call) {
          if (call.method === "personal_sign") bell.signer = null;
          return extension.provider.request(call);
        },
      }; 0`);
    assert.equal(await page.evaluate("bell.subscribe()"), false);
    assert.deepEqual([signatures(), await stored(), await reader.subscriptions()], [["personal_sign"], 0, []]);
    await open();
    await shows("Connect your wallet");
    await look("disconnected");
  });

  test("changes the channel's settings, and adds and removes destinations", async () => {
    await signIn();
    await click("Settings");
    await shows("Only here, so far.");
    const control = (role, name) => page.waitForSelector(`::-p-aria([name="${name}"][role="${role}"])`);
    for (const name of ["Liquidation warnings", "Health factor"]) await (await control("switch", name)).click();
    for (const [name, key] of [
      ["At least", "ArrowRight"],
      ["At least", "ArrowRight"],
      ["From", "End"],
    ]) {
      await (await control("slider", name)).press(key);
    }
    await eventually(async () =>
      assert.partialDeepStrictEqual((await reader.subscriptions())[0].settings, [
        { enabled: false },
        { value: 4 },
        { enabled: true, low: 1.5, high: 1.5 },
      ]),
    );

    const hook = webhooks.create();
    await click("Add Webhook");
    await page.keyboard.type(`${hook.url}\n`);
    await shows("whsec_");
    const { code } = (await hook.nth("proof")).data;
    await page.keyboard.type(`${code === "000000" ? "111111" : "000000"}\n`);
    await shows("That is not the code");
    await look("verify");
    await click("Cancel");
    await click("Enter code");
    await page.keyboard.type(`${code}\n`);

    await click("Add Telegram");
    await shows("press Start in Telegram");
    standIns.telegram.start(42, await page.$eval(part("form a"), (link) => link.href));
    await page.waitForSelector("::-p-aria(Add E-mail)");
    assert.deepEqual(
      (await reader.destinations()).map(({ verified }) => verified),
      [true, true],
    );
    await look("settings");

    await page.locator(part(".destination:first-child .muted")).click();
    await click("Confirm");
    await isAt(async () => (await texts(".destination")).length, 1);
    assert.equal((await reader.destinations()).length, 1);
    await click("Back");
    await shows("Private");
    assert.deepEqual([await focused(), signatures()], ["action", ["personal_sign"]]);
  });

  test("a setting that cannot be saved is taken back", async () => {
    await signIn();
    await click("Settings");
    await shows("Only here, so far.");
    await page.setOfflineMode(true);
    await page.locator(part(".switch input")).click();
    await shows("No answer from");
    assert.equal(await page.$eval(part(".switch input"), (input) => input.checked), true);
  });

  test("takes a colour from a variable of the page, whatever its name", async () => {
    await page.evaluate(`
      document.body.style.setProperty("--accent", "rgb(1, 2, 3)");
      bell.style.setProperty("--belfry-accent", "var(--accent)")`);
    assert.equal(await page.$eval(part(".badge"), (badge) => getComputedStyle(badge).backgroundColor), "rgb(1, 2, 3)");
  });

  test("says nothing but the page's words, once they are all replaced", async () => {
    const foreign = () =>
      page.evaluate(() => {
        const nodes = [...bell.shadowRoot.querySelectorAll("*")].filter((node) => node.checkVisibility());
        const own = (node) => [...node.childNodes].filter((child) => child instanceof Text).map(({ data }) => data);
        const said = nodes.flatMap((node) => [...own(node), node.ariaLabel, node.localName !== "time" && node.title]);
        return [...new Set(said.filter((text) => text && /[a-z]/i.test(text) && !text.startsWith("«")))];
      });
    const press = (word) => page.locator(`::-p-aria([name="«${word}»"][role="button"])`).click();
    await reader.subscribe(channel);
    await send({ title: "«»", urgency: "high" });
    await page.evaluate(`bell.words = new Proxy({}, { get: (_, name) => "«" + name + "»" }); 0`);
    await open();
    wallet.declines = true;
    await press("start");
    await shows("«error»");
    assert.deepEqual(await foreign(), ["Harbor Lending"]);
    wallet.declines = false;
    await press("start");
    await shows("«allowInBrowser»");
    assert.deepEqual(await foreign(), ["Harbor Lending"]);
    await press("settings");
    await shows("«noDestinations»");
    assert.deepEqual(
      await foreign(),
      SETTINGS.map(({ description }) => description),
    );

    await press("add");
    await shows("«cancel»");
    assert.deepEqual(await foreign(), []);

    await page.evaluate(`
      bell.words = {
        titleWithUnread: ({ count }) => count + (count === 1 ? " nueva" : " nuevas"),
        signedInAs: "Cuenta {account}",
        errors: { "push-denied": "Sin permiso" },
      };
      answer("denied")`);
    await counts("1 nueva");
    await shows("Sin permiso");
    await shows("Cancel");
    assert.equal(await page.$eval(part(".last"), (button) => button.title), `Cuenta ${account.address}`);
  });
});
