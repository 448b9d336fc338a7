// The web app and the bell in Chromium, on a relayer with a month of data.
import type { Page } from "puppeteer-core";
import { startAnvil } from "../../devnet/anvil.ts";
import { startExampleDapp } from "../../devnet/example-dapp.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { startStandIns } from "../../devnet/transports/index.ts";
import { bellOn, part } from "../browser/bell-page.ts";
import { launchChromium, newPage } from "../support/chromium.ts";
import { injectWallet } from "../support/extension.ts";
import { openSite } from "../support/hubless.ts";
import { borrower, channels, startWithMonth } from "../support/month/index.ts";
import { connectTestAccount, countIs, press } from "../support/web-app.ts";
import { framed } from "./image-magick.ts";

const BASE = { chainId: 8453, name: "Base" };

async function withMonth(take: (page: Page, url: string) => Promise<Buffer>): Promise<Buffer> {
  const { page, url, stop } = await startTogether(async (keep) => {
    const [site, { rpc }] = [keep(await openSite()), keep(await startAnvil(BASE.chainId, 0))];
    const { settings: transports } = keep(await startStandIns({ port: 0 }));
    const config = { ...site.base, chains: [{ ...BASE, rpc }], transports };
    const { url } = keep(await startWithMonth(config, site.pushService));
    const browser = await launchChromium();
    keep({ stop: () => browser.close() });
    return { url, page: (await newPage(browser)).page };
  });
  return take(page, url).finally(stop);
}

async function shoot(page: Page, scheme: "light" | "dark", clip?: { x: number; width: number; height: number }) {
  await page.emulateMediaFeatures([
    { name: "prefers-color-scheme", value: scheme },
    { name: "prefers-reduced-motion", value: "reduce" },
  ]);
  await page.mouse.move(0, 0);
  await page.waitForSelector(".loading", { hidden: true });
  await page.waitForFunction(() => document.getAnimations().length === 0);
  return page.screenshot({ clip: clip && { y: 0, ...clip }, captureBeyondViewport: false });
}

export const inbox = (): Promise<Buffer> =>
  withMonth(async (page, url) => {
    await connectTestAccount(page, url, 2);
    await page.locator(".entry.urgent .entry-line").click();
    await page.waitForSelector(".entry.open:not(.unread) .safe-link");
    const desktop = await shoot(page, "light");
    await page.setViewport({ width: 390, height: 800 });
    return framed(desktop, await shoot(page, "dark"));
  });

export const deliveryLog = (): Promise<Buffer> =>
  withMonth(async (page, url) => {
    await page.setViewport({ width: 1200, height: 1090 });
    await connectTestAccount(page, `${url}/#/channel`, 1);
    await press(page, "Delivery log");
    await countIs(page, ".log tbody tr", 25);
    return framed(await shoot(page, "light"));
  });

export const bell = (): Promise<Buffer> =>
  withMonth(async (page, url) => {
    const channel = channels.lending.address;
    const dapp = await startExampleDapp({ relayer: url, channel, rpc: url, account: borrower.address });
    try {
      const { open, click, shows } = bellOn(() => page);
      const corner = { x: 704, width: 432, height: 650 };
      await injectWallet(page, borrower, [], BASE);
      await page.goto(dapp.url);
      await open();
      await click("Sign in with Test Wallet");
      await shows("Your loan is at risk");
      const list = await shoot(page, "light", corner);
      await page.locator(part(".tool:not(.back)")).click();
      await shows(channels.lending.settings[0].description);
      await shows("Chrome on Android");
      return await framed(list, await shoot(page, "dark", corner));
    } finally {
      await dapp.stop();
    }
  });
