import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import type { Page } from "puppeteer-core";
import { build, type Rolldown } from "vite";
import { assertAccessible, screenshots } from "../support/chromium.ts";
import { eventually } from "../support/wait.ts";

export const part = (selector: string) => `belfry-bell >>> ${selector}`;

/** Ways to use and read the bell on the current page. */
export function bellOn(page: () => Page) {
  const texts = (selector: string) => page().$$eval(part(selector), (nodes) => nodes.map((node) => node.textContent));
  const isOpen = () => page().$eval(part("#panel"), (panel) => panel.matches(":popover-open"));
  const focused = () => page().$eval("belfry-bell", (bell) => bell.shadowRoot?.activeElement?.getAttribute("part"));
  const click = (name: string) => page().locator(`::-p-aria([name="${name}"][role="button"])`).click();
  const open = () => page().locator(part(".bell")).click();
  const shows = (text: string) =>
    eventually(async () => {
      // biome-ignore lint/performance/useDomNodeTextContent: hidden text must not count
      const shown = await page().$eval(part("#panel"), (panel) => (panel as HTMLElement).innerText);
      assert.ok(shown.includes(text), `"${text}" is not in: ${shown}`);
    });
  const counts = (label: string) =>
    eventually(async () => assert.equal(await page().$eval(part(".bell"), (bell) => bell.ariaLabel), label));

  async function look(name: string): Promise<void> {
    await assertAccessible(page());
    await screenshots(page(), `bell-${name}`);
  }

  return { texts, isOpen, focused, click, open, shows, counts, look };
}

/** Stands in for the browser's prompt. `asked` says whether a click was being handled, and `answer()` replies. */
export const PERMISSION_PROMPT = `{
  let permission = "default";
  let click;
  addEventListener("click", (event) => (click = event), true);
  window.asked = [];
  Object.defineProperty(Notification, "permission", { get: () => permission });
  Notification.requestPermission = () => {
    asked.push(click?.eventPhase ? "click" : "later");
    return new Promise((resolve) => (window.answer = (given) => resolve((permission = given))));
  };
}`;

export const SETTINGS = [
  { kind: "boolean", enabled: true, description: "Liquidation warnings" },
  { kind: "slider", enabled: true, description: "Rate changes, in per cent", value: 2, min: 1, max: 10, step: 1 },
  { kind: "range", enabled: false, description: "Health factor", low: 1, high: 1.5, min: 1, max: 2, step: 0.1 },
];

/** `belfry/bell`, as a dApp's bundler would build it. */
export async function bundleBell(): Promise<string> {
  const lib = { entry: fileURLToPath(import.meta.resolve("belfry/bell")), formats: ["iife" as const], name: "host" };
  const [{ output }] = (await build({ configFile: false, logLevel: "error", build: { lib, write: false } })) as [
    Rolldown.RolldownOutput,
  ];
  return output[0].code;
}
