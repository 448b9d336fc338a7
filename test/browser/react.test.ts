import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { after, afterEach, describe, test } from "node:test";
import type { Page } from "puppeteer-core";
import { preview } from "vite";
import { roles } from "../../devnet/accounts.ts";
import { env, folder, PATH, packClient, quick, root, run } from "../package/outside.ts";
import { inspect, launchChromium, newPage, withoutChromium } from "../support/chromium.ts";
import { injectWallet } from "../support/extension.ts";
import { launchFirefox, withoutFirefox } from "../support/firefox.ts";
import { newKey, openSite } from "../support/hubless.ts";
import { eventually } from "../support/wait.ts";
import { press, shows } from "../support/web-app.ts";
import { bellOn, PERMISSION_PROMPT, part, SETTINGS } from "./bell-page.ts";

const site = await openSite();
after(site.stop);
const channel = roles.demoChannel.address;
const sender = site.clientOf(roles.demoChannel);

// The example is installed outside this checkout, as its manual says, with the manual's code and the probe beside it.
cpSync(join(root, "examples/react"), folder, {
  recursive: true,
  filter: (path) => !/react\/(node_modules|dist)$/.test(path),
});
const samples = ["docs/react.md", "docs/dapp.md", "sdk/README.md"].flatMap((page) => [
  ...readFileSync(join(root, page), "utf8").matchAll(/^```tsx\n(.*?)^```$/gms),
]);
for (const [index, [, code]] of samples.entries()) writeFileSync(join(folder, `src/manual-${index}.tsx`), code);
cpSync(join(import.meta.dirname, "react-probe.tsx"), join(folder, "src/probe.tsx"));
writeFileSync(join(folder, "probe.html"), '<!doctype html><script type="module" src="/src/probe.tsx"></script>');

// StrictMode mounts twice only in React's build for development.
const settings = { NODE_ENV: "development", VITE_BELFRY_URL: site.url, VITE_BELFRY_CHANNEL: channel };
const tools = { env: { ...env, ...quick, ...settings, PATH: [dirname(process.execPath), ...PATH].join(delimiter) } };
await run("npm", ["install", await packClient()], tools);
await run("npm", ["run", "build"], tools);
const probing = { base: "/probe/", build: { outDir: "dist/probe", rolldownOptions: { input: "probe.html" } } };
writeFileSync(join(folder, "probe.config.js"), `export default ${JSON.stringify(probing)};`);
await run("npx", ["vite", "build", "--config", "probe.config.js"], tools);

const server = await preview({ root: folder, configFile: false, preview: { host: "127.0.0.1", port: 0 } });
after(() => server.close());
const [url] = server.resolvedUrls.local;
await site.start({
  signIn: { readerDomains: [new URL(url).host] },
  channels: [{ address: channel, name: "Harbor Lending", settings: SETTINGS }],
});

const signaturesOf = ({ prompts }) => prompts.filter((method) => /sign/i.test(method));

test("the example, the manual and the tag type-check under nodenext too", async () => {
  assert.ok(samples.length >= 3);
  assert.ok(readFileSync(join(folder, "src/app.tsx"), "utf8").includes(channel));
  await run("npx", ["tsc", "--module", "nodenext", "--moduleResolution", "nodenext"], tools);
});

test("a server renders the provider, the hooks and the bell, and misuse gets a clear error", async () => {
  const program = `
    import { createElement as h } from "react";
    import { renderToString } from "react-dom/server";
    import { BelfryBell, BelfryProvider, useInbox, usePush } from "belfry-client/react";
    const Status = () => useInbox().status + " " + usePush().status;
    const within = (url) => h(BelfryProvider, { url, channel: "${channel}" }, h(Status), h(BelfryBell));
    for (const page of [within("${site.url}"), within(undefined), h(Status)]) {
      try { console.log(renderToString(page)); } catch ({ message }) { console.log(message); }
    }`;
  assert.deepEqual((await run("node", ["--input-type=module", "--eval", program])).trim().split("\n"), [
    'loading off<belfry-bell data-provided=""></belfry-bell>',
    `BelfryProvider's url must be an http(s) URL, not "undefined".`,
    "useInbox must be inside a <BelfryProvider>.",
  ]);
});

describe("React, in Chromium", { skip: withoutChromium() }, async () => {
  const browser = await launchChromium();
  after(() => browser.close());
  let page: Page;
  let problems: string[];
  const streams = new Set();
  const bell = bellOn(() => page);
  const comesTo = (expression, expected) =>
    eventually(async () => assert.deepEqual(await page.evaluate(expression), expected));
  afterEach(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });

  async function visit(path, account) {
    ({ page, problems } = await newPage(browser));
    // React warns through the console.
    page.on(
      "console",
      (line) => line.type() === "error" && !/^Failed to load/.test(line.text()) && problems.push(line.text()),
    );
    streams.clear();
    page.on(
      "request",
      (request) => request.method() === "GET" && request.url().includes("/inbox/stream") && streams.add(request),
    );
    page.on("requestfailed", (request) => streams.delete(request));
    const wallet = await injectWallet(page, account, [], { chainId: 31337 });
    await page.evaluateOnNewDocument(PERMISSION_PROMPT);
    await page.goto(url + path);
    return wallet;
  }

  test("the example subscribes with one click and one signature, and follows wagmi's wallet", async () => {
    const account = newKey();
    const reader = site.clientOf(account);
    const wallet = await visit("", account);
    await shows(page, "Connect your wallet to get alerts.");
    await inspect(page, "react-disconnected");
    await press(page, "Connect Test Wallet");
    await shows(page, "Get alerts");
    await inspect(page, "react-connected");
    await press(page, "Get alerts");
    await shows(page, "You are subscribed.");
    assert.deepEqual([await page.evaluate("asked"), signaturesOf(wallet)], [["click"], ["personal_sign"]]);
    await page.evaluate('answer("denied")');
    await shows(page, "This browser blocks push.");

    await sender.send(channel, { title: "Rates are down", body: "Borrow USDC at 4%." });
    await sender.send(channel, {
      to: account.address,
      title: "Your loan is at risk",
      body: "Add collateral.",
      urgency: "high",
    });
    await shows(page, "Mark 2 as read");
    await bell.counts("Notifications, 2 unread");
    assert.equal(streams.size, 1);
    await page.locator("#alerts input").click();
    await eventually(async () => (await reader.subscriptions())[0].settings[0].enabled === false);
    await inspect(page, "react-subscribed");
    await bell.open();
    await bell.click("Mark as read: Rates are down");
    await shows(page, "Mark 1 as read");
    await inspect(page, "react-bell");

    // This chain is not in wagmi's config.
    wallet.chain = { chainId: 8453 };
    await wallet.emit("chainChanged", "0x2105");
    await page.reload();
    await shows(page, "Mark 1 as read");

    const isGone = async (text) => {
      await shows(page, text);
      assert.doesNotMatch(await page.evaluate("document.body.textContent"), /at risk/);
      assert.deepEqual(await bell.texts("li"), []);
    };
    await wallet.select(newKey());
    await isGone("Get alerts");
    await wallet.select(account);
    await shows(page, "Mark 1 as read");
    await press(page, `Disconnect ${account.address.slice(0, 6)}…`);
    await isGone("Connect your wallet to get alerts.");
    assert.deepEqual(await page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('belfry'))"), []);

    await press(page, "Connect Test Wallet");
    await press(page, "Mark 1 as read");
    await press(page, "Stop alerts");
    await shows(page, "Get alerts");
    assert.deepEqual([await reader.subscriptions(), signaturesOf(wallet)], [[], ["personal_sign"]]);
  });

  test("no render gets another account's inbox, and unmounting ends the stream", async () => {
    const [ada, bob] = [newKey(), newKey()];
    const wallet = await visit("probe/probe.html", ada);
    const show = (name, account?) => page.evaluate(`show("${name}", ${JSON.stringify(account?.address)})`);
    await show("nobody");
    await comesTo("inbox.status", "disconnected");
    assert.equal(await page.evaluate("subscription.subscribe()"), false);
    await comesTo("[subscription.error.code, inbox.error ?? null]", ["signer-missing", null]);

    await show("Ada", ada);
    assert.deepEqual(await page.evaluate("Promise.all([subscription.subscribe(), subscription.subscribe()])"), [
      true,
      false,
    ]);
    await comesTo("[subscription.subscribed, asked]", [true, []]);
    // One that comes before the stream has opened is listed, and not announced.
    await eventually(async () => {
      await sender.send(channel, { to: ada.address, title: "For Ada", link: "https://loans.example/7" });
      return page.evaluate('heard.includes("For Ada")');
    });
    await show("Ada", ada);
    assert.equal(await page.evaluate("inbox.status"), "signed-in");
    await bell.open();
    await bell.shows("Read all, Ada");
    await page.locator(part("li a")).click();
    await comesTo('heard.includes("https://loans.example/7")', true);

    for (const [name, account] of [["Bob", bob], ["nobody"]]) {
      await show(name, account);
      assert.deepEqual(await bell.texts("li"), []);
      await comesTo("inbox.status", account ? "signed-out" : "disconnected");
      await show("Ada", ada);
      await comesTo("inbox.status", "signed-in");
    }
    assert.deepEqual(
      [await page.evaluate("[...renders]"), signaturesOf(wallet)],
      [["Ada: For Ada"], ["personal_sign"]],
    );

    await sender.send(channel, { to: ada.address, title: "Unread" });
    await page.evaluate(`showTag("${ada.address}")`);
    await comesTo("/^[1-9]\\d* unread$/.test(heard.at(-1))", true);
    await eventually(() => streams.size === 1);
    await page.evaluate("unmount()");
    await eventually(() => streams.size === 0);
  });
});

test("the example's one click leads to a push, in Firefox", { skip: withoutFirefox() }, async (t) => {
  const firefox = await launchFirefox(site.pushService);
  t.after(() => firefox.close());
  const [page, account] = [await firefox.newPage(), newKey()];
  const wallet = await injectWallet(page, account, [], { chainId: 31337 });
  await page.goto(url);
  await press(page, "Connect Test Wallet");
  await press(page, "Get alerts");
  await shows(page, "Push is on in this browser.");
  await sender.send(channel, { to: account.address, title: "Pushed" });
  await page.waitForFunction(
    async () =>
      (await (await navigator.serviceWorker.ready).getNotifications()).some(({ title }) => title === "Pushed"),
    { polling: 50 },
  );

  const reader = site.clientOf(account);
  await press(page, "Stop push");
  await shows(page, "Push is off in this browser.");
  assert.deepEqual(await reader.devices(), []);
  await press(page, "Start push");
  await shows(page, "Push is on in this browser.");
  assert.deepEqual([(await reader.devices()).length, signaturesOf(wallet)], [1, ["personal_sign"]]);
});
