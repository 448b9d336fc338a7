import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, afterEach, describe, test } from "node:test";
import * as fc from "fast-check";
import { parseAbiItem, parseEther } from "viem";
import { users } from "../../devnet/accounts.ts";
import { startRelayer } from "../../relayer/index.ts";
import { onEvent, onPoll } from "../../relayer/triggers/index.ts";
import { createClient } from "../../sdk/client.ts";
import { paletteOf } from "../../web/shell/palette.ts";
import { inspect, launchChromium, newPage, withoutChromium } from "../support/chromium.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { newKey } from "../support/hubless.ts";
import { eventually } from "../support/wait.ts";
import { connectTestAccount, press, shows, textsOf } from "../support/web-app.ts";

test("text can be read in both themes, whatever the brand's colour", async () => {
  const luminance = (hex) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
      const part = Number.parseInt(hex.slice(1 + 2 * index, 3 + 2 * index), 16) / 255;
      return sum + weight * (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
    }, 0.05);
  const [light, dark] = readFileSync("web/styles/tokens.css", "utf8")
    .split("@media")
    .map((css) => Object.fromEntries([...css.matchAll(/--([\w-]+): (#\w{6});/g)].map((found) => found.slice(1))));
  const pairs = [
    ...["bg", "surface", "surface-sunken", "accent-soft"].map((background) => ["accent", background]),
    ...["text", "text-muted"].map((text) => [text, "accent-soft"]),
    ...["fill", "fill-hover"].map((background) => ["on-fill", background]),
    ["on-accent", "accent"],
  ];
  const colors = fc.integer({ min: 0, max: 0xffffff }).map((number) => `#${number.toString(16).padStart(6, "0")}`);
  const examples = ["#000000", "#ffffff", "#777777", "#ffff00", "#0000ff", "#ff0000"].map((color) => [color]);
  await fc.assert(
    fc.property(colors, (color) => {
      for (const [theme, own] of Object.entries({ light, dark })) {
        const tokens = { ...own, ...paletteOf(color, theme) };
        for (const pair of pairs) {
          const [a, b] = pair.map((name) => luminance(tokens[name]));
          assert.ok(Math.max(a / b, b / a) >= 4.5, `${pair} in ${theme}`);
        }
      }
    }),
    { seed: 20, numRuns: 1000, examples },
  );
});

describe("an operator, in Chromium", { skip: withoutChromium() }, async () => {
  const [devnet, browser] = await Promise.all([startTestDevnet({ relayer: false }), launchChromium()]);
  const { hub, spoke, roles, relayerConfig } = devnet;
  const deadNode = createServer(({ url }, response) =>
    response.writeHead(url.startsWith("/ntfy") ? 401 : 503).end(),
  ).listen(0, "127.0.0.1");
  await once(deadNode, "listening");

  const channel = newKey().address;
  const rpc = `http://127.0.0.1:${deadNode.address().port}/v2/secret-api-key`;
  const event = parseAbiItem("event Paused(address account)");
  await spoke.client.setBalance({ address: roles.sponsor.address, value: parseEther("1.5") });
  const relayer = await startRelayer({
    ...relayerConfig,
    logLevel: "silent",
    pushCompat: undefined,
    branding: { name: "Harbor Alerts", logo: "web/public/icon-512.png", color: "#ffd400" },
    operator: { accounts: [users[7].address] },
    chains: [...relayerConfig.chains.slice(0, 2), { chainId: 8453, name: "Base", rpc }],
    channels: [{ address: channel, name: "Harbor Lending" }],
    transports: { webhook: {}, ntfy: { url: new URL("/ntfy", rpc).href } },
    triggers: [
      onEvent({ name: "pauses", channel, chainId: hub.chainId, address: hub.core.address, event, run() {} }),
      onEvent({ name: "liquidations", channel, chainId: 8453, address: channel, event, run() {} }),
      onPoll({ name: "prices", channel, intervalMs: 1000, run: () => Promise.reject(new Error(`No price at ${rpc}`)) }),
    ],
  });
  const { url } = relayer;
  after(async () => {
    await Promise.all([browser.close(), relayer.stop()]);
    await devnet.stop();
    deadNode.close();
  });

  const { page, problems } = await newPage(browser);
  afterEach(() => assert.deepEqual(problems, []));
  const rowOf = async (...texts) =>
    (await textsOf(page, ".status-row")).find((row) => texts.every((text) => row.includes(text)));
  const refresh = () => page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));

  test("the app has the dApp's name, logo and colour, and can be installed", async () => {
    await page.goto(`${url}/#/channels/${channel}`);
    await shows(page, "Test account 1");
    assert.equal(await page.$eval(".brand img", (logo) => logo.decode().then(() => logo.naturalWidth)), 512);
    assert.equal(await page.$eval(".step-mark", (mark) => getComputedStyle(mark).backgroundColor), "rgb(255, 212, 0)");
    await inspect(page, "branded-invitation");

    // `page` is in a private window, where nothing can be installed.
    const ordinary = await browser.newPage();
    await ordinary.goto(url);
    await shows(ordinary, "Harbor Alerts", ".brand");
    assert.doesNotMatch(await ordinary.$eval("html", (html) => html.textContent), /Belfry/);
    const protocol = await ordinary.createCDPSession();
    assert.deepEqual(await protocol.send("Page.getInstallabilityErrors"), { installabilityErrors: [] });
    await ordinary.close();
  });

  test("the page says what is wrong, and shows no secret", async () => {
    const { link } = await createClient({ url, signer: newKey() }).addDestination({ transport: "ntfy" });
    await connectTestAccount(page, url, 1);
    await press(page, "Status");
    await eventually(async () => {
      await refresh();
      assert.match(await rowOf(hub.name, "Calls"), /Up to date.*Behind0 blocksCalls, last hour[1-9]/);
      assert.match(await rowOf("Base", "Calls"), /Failing.*503/);
      assert.match(await rowOf("pauses"), /Running/);
      assert.match(await rowOf("ntfy"), /Check its settings.*Failed tries[1-9].*401/);
      assert.match(await rowOf("prices"), /Failing.*Last successNever.*No price at http:\/\/127.0.0.1:\d+$/);
    });
    assert.match(await rowOf(roles.sponsor.address, spoke.name), /Sponsor Low.*Balance1.5Daily budget100/);
    assert.match(await rowOf("Webhook"), /Idle/);
    assert.match(await rowOf("Retries"), /Jobs waiting0/);
    assert.partialDeepStrictEqual(await textsOf(page, ".troubles li"), [
      "Base is failing.",
      "The trigger liquidations is failing.",
      "The trigger prices is failing.",
      "ntfy: check its settings.",
      `The sponsor key on ${spoke.name} has less than a day's budget.`,
    ]);
    assert.doesNotMatch(await page.content(), new RegExp(`secret-api-key|[0-9a-f]{64}|${link.split("/").at(-1)}`));
    assert.equal(await page.title(), "Status · Harbor Alerts");
    await inspect(page, "status");
  });

  test("it says when its figures are no longer fresh", async () => {
    await page.setOfflineMode(true);
    await refresh();
    await shows(page, "No answer from the relayer", "[role=alert]");
    await page.setOfflineMode(false);
  });

  test("another account has no such tab, and its link says why", async () => {
    await page.click(".account");
    await press(page, "Test account 2");
    await shows(page, "Only the accounts in the config's operator.accounts", "[role=alert]");
    assert.doesNotMatch(await page.$eval("nav", (nav) => nav.textContent), /Status/);
  });
});
