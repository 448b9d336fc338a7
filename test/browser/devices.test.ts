import assert from "node:assert/strict";
import { after, afterEach, describe, test } from "node:test";
import jsQR from "jsqr";
import { users } from "../../devnet/accounts.ts";
import { startStandIns } from "../../devnet/transports/index.ts";
import { inspect, launchChromium, newPage, screenshots, withoutChromium } from "../support/chromium.ts";
import { newKey, openSite } from "../support/hubless.ts";
import { eventually } from "../support/wait.ts";
import { connectTestAccount, countIs, press, shows } from "../support/web-app.ts";

describe("the page for devices, in Chromium", { skip: withoutChromium() }, async () => {
  const [site, standIns, browser] = await Promise.all([openSite(), startStandIns({ port: 0 }), launchChromium()]);
  after(() => browser.close().then(site.stop).then(standIns.stop));
  const [lending, dao] = [newKey().address, newKey().address];
  const settings = ["Liquidations", "Product news"].map((description) => ({
    kind: "boolean",
    enabled: true,
    description,
  }));
  await site.start({
    transports: standIns.settings,
    channels: [
      { address: lending, name: "Harbor Lending", settings },
      { address: dao, name: "Meridian DAO" },
    ],
  });
  const reader = site.clientOf(users[7]);
  for (const channel of [lending, dao]) await reader.subscribe(channel);

  const { page, problems } = await newPage(browser);
  afterEach(() => assert.deepEqual(problems, []));
  await connectTestAccount(page, site.url, 1);
  await press(page, "Devices");

  const stored = async (transport) => (await reader.destinations()).find((each) => each.transport === transport);
  const tick = (label) => page.locator(`dialog label::-p-text(${label})`).click();
  const closed = () => countIs(page, "dialog[open]", 0);

  /** What a camera would read. */
  async function scan() {
    const picture = await (await page.waitForSelector(".qr-code")).screenshot({ encoding: "base64" });
    const { data, width, height } = await page.evaluate(async (base64) => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context.drawImage(image, 0, 0);
      const { data, width, height } = context.getImageData(0, 0, image.width, image.height);
      return { data: [...data], width, height };
    }, picture);
    return jsQR(Uint8ClampedArray.from(data), width, height).data;
  }

  async function enterCodeFrom(transport) {
    const { title, text } = await eventually(
      () => standIns.arrivals.all.findLast((each) => each.transport === transport) ?? false,
    );
    await page.locator("[name=code]").fill(/\b\d{6}\b/.exec(`${title} ${text}`)[0]);
    await press(page, "Verify");
    await closed();
    assert.equal((await stored(transport)).verified, true);
  }

  test("an e-mail address is refused with its fault, proved on a later visit, and tested", async () => {
    await shows(page, "No devices yet");
    await screenshots(page, "devices-empty", { fullPage: true });
    await press(page, "E-mail");
    await page.locator("[name=address]").fill("ada at example.com");
    await press(page, "Send a code");
    await page.waitForSelector("dialog [role=alert]");
    await page.locator("[name=address]").fill("ada@example.com");
    await press(page, "Send a code");
    await shows(page, "Verify E-mail");

    await page.reload();
    await shows(page, "Not verified", ".device");
    await press(page, "Enter the code");
    await enterCodeFrom("email");
    await press(page, "Send a test");
    await eventually(() => assert.match(standIns.arrivals.at("ada@example.com").at(-1).title, /Test notification/));
  });

  test("its rules are set, shown again as they were, and removed", async () => {
    await press(page, "Settings");
    for (const label of ["All my channels", "Harbor Lending", "Product news", "Quiet hours"]) await tick(label);
    for (const [name, value] of Object.entries({ urgency: "normal", pace: "day", zone: "Asia/Tokyo" })) {
      await page.locator(`select[name=${name}]`).fill(value);
    }
    await inspect(page, "devices-rules");
    await press(page, "Save");
    await shows(page, "Only 1 channel · Normal urgency and above · Quiet from 22:00 to 07:00 · Daily digest at 08:00");
    const rules = {
      channels: [{ address: lending, categories: [0, 1] }],
      minUrgency: "normal",
      quietHours: { from: "22:00", to: "07:00", timeZone: "Asia/Tokyo", allowUrgent: true },
      digest: { every: "day", at: "08:00", timeZone: "Asia/Tokyo", allowUrgent: true },
    };
    assert.partialDeepStrictEqual(await stored("email"), rules);

    await press(page, "Settings");
    await tick("Quiet hours");
    await press(page, "Save");
    await closed();
    assert.partialDeepStrictEqual(await stored("email"), { ...rules, quietHours: null });
  });

  test("Telegram is linked by scanning, and the dialog notices", async () => {
    await press(page, "Telegram");
    await press(page, "Get a link");
    const link = await scan();
    await inspect(page, "devices-telegram");
    standIns.telegram.start(42, link);
    await closed();
    assert.equal((await stored("telegram")).verified, true);
  });

  test("ntfy, Discord and a webhook are proved by their codes, and a webhook's secret is shown", async () => {
    await press(page, "ntfy");
    await press(page, "Get a link");
    assert.ok((await scan()).startsWith(`${standIns.settings.ntfy.url}/`));
    await enterCodeFrom("ntfy");

    await press(page, "Discord");
    await page.locator("[name=address]").fill(`https://discord.com${standIns.discord.createWebhook().path}`);
    await press(page, "Send a code");
    await enterCodeFrom("discord");

    await press(page, "Webhook");
    await page.locator("[name=address]").fill(`${standIns.url}/hooks/mine`);
    await press(page, "Send a code");
    await shows(page, "whsec_");
    await inspect(page, "devices-webhook");
    await enterCodeFrom("webhook");
    await countIs(page, ".device", 5);
  });

  test("a phone scans the code, is listed, and is signed out from here", async () => {
    await press(page, "Pair a phone");
    const link = await scan();
    await inspect(page, "devices-pair");

    const { page: phone } = await newPage(browser);
    await phone.setUserAgent({ userAgent: "Mozilla/5.0 (Android 15; Mobile; rv:140.0) Gecko/140.0 Firefox/140.0" });
    await phone.goto(link);
    await shows(phone, "Sign in with a code");
    await inspect(phone, "pairing");
    await press(phone, "Sign in");
    await shows(phone, users[7].address.slice(-4), ".account");

    await page.bringToFront();
    await shows(page, "Firefox on Android is signed in");
    await press(page, "Done");
    await shows(page, "Paired", ".sign-in:nth-child(2)");
    await inspect(page, "devices-all");
    await screenshots(page, "devices-all", { fullPage: true });
    await press(page, "Sign out");
    await page.waitForSelector("dialog[open]");
    await press(page, "Sign out");
    await closed();
    await phone.reload();
    await shows(phone, "This browser is no longer paired");
  });
});
