import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import puppeteer, { type Browser, type Page } from "puppeteer-core";
import { skipWithout } from "./prerequisite.ts";

const executablePath = [
  process.env.CHROMIUM ?? "",
  ...(process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "google-chrome"].map((name) => join(folder, name))),
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
].find((path) => existsSync(path));

const VIEWPORTS = { narrow: { width: 390, height: 800 }, wide: { width: 1200, height: 800 } };
const SCHEMES = ["dark", "light"];

/** For node:test's `skip` option. */
export const withoutChromium = () =>
  skipWithout(executablePath, "Chromium", "Get it with `apt install chromium`, or set CHROMIUM to its path.");

/** Starts headless Chromium, which can reach nothing but this machine. */
export function launchChromium(): Promise<Browser> {
  return puppeteer.launch({
    executablePath,
    timeout: 120_000,
    defaultViewport: VIEWPORTS.wide,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
      // Chromium's sandbox does not start as root, which is how CI runs.
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ],
  });
}

/** A blank page with storage of its own. `problems` collects its uncaught errors and breaches of its security policy. */
export async function newPage(browser: Browser): Promise<{ page: Page; problems: string[] }> {
  const page = await (await browser.createBrowserContext()).newPage();
  page.setDefaultTimeout(60_000);
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) problems.push(message.text());
  });
  return { page, problems };
}

const setScheme = (page: Page, value: string) => page.emulateMediaFeatures([{ name: "prefers-color-scheme", value }]);

/** Fails if axe finds a serious or critical violation in what the page shows now, in light or in dark. */
export async function assertAccessible(page: Page): Promise<void> {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  for (const scheme of SCHEMES) {
    await setScheme(page, scheme);
    const { violations } = (await page.evaluate("axe.run({ resultTypes: ['violations'] })")) as axe.AxeResults;
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    assert.deepEqual(
      serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id} (${scheme}): ${html}`)),
      [],
    );
  }
}

/** When SCREENSHOTS names a folder, saves `<name>-<narrow|wide>-<dark|light>.png` there. */
export async function screenshots(page: Page, name: string, { fullPage = false } = {}): Promise<void> {
  const folder = process.env.SCREENSHOTS;
  if (!folder) return;
  await mkdir(folder, { recursive: true });
  await page.mouse.move(0, 0);
  for (const [size, viewport] of Object.entries(VIEWPORTS)) {
    await page.setViewport(viewport);
    for (const scheme of SCHEMES) {
      await setScheme(page, scheme);
      await page.screenshot({ path: join(folder, `${name}-${size}-${scheme}.png`), fullPage });
    }
  }
}

/** Checks a view with axe, and takes its screenshots. */
export async function inspect(page: Page, name: string): Promise<void> {
  await assertAccessible(page);
  await screenshots(page, name);
}
