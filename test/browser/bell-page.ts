import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import type { Page } from "puppeteer-core";
import { build, type Rolldown } from "vite";
import type { browserWallet } from "../sdk/wallets.ts";
import { assertAccessible, screenshots } from "../support/chromium.ts";
import { eventually } from "../support/wait.ts";

/** Announces `wallet`, which the test exposes to the page, as an extension would. */
const EXTENSION = `{
  const listeners = new Set();
  const provider = {
    request: async (call) => {
      const { result, error } = await wallet(call);
      if (error) throw error;
      return result;
    },
    on: (_event, listener) => listeners.add(listener),
    removeListener: (_event, listener) => listeners.delete(listener),
  };
  const detail = { info: { uuid: "1", name: "Test Wallet", rdns: "test.wallet", icon: "" }, provider };
  addEventListener("eip6963:requestProvider", () => dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail })));
  window.extension = { provider, listeners };
}`;

/** The wallet names no account until the page has asked for one. */
export async function injectWallet(page: Page, wallet: ReturnType<typeof browserWallet>): Promise<void> {
  const state = { connected: false };
  await page.exposeFunction("wallet", async (call: { method: string }) => {
    if (call.method === "eth_accounts" && !state.connected) return { result: [] };
    if (call.method === "eth_requestAccounts") {
      wallet.prompts.push(call.method);
      state.connected = true;
      return { result: [wallet.selected.address] };
    }
    return wallet.request(call).then(
      (result) => ({ result }),
      ({ code, message }) => ({ error: { code, message } }),
    );
  });
  await page.evaluateOnNewDocument(EXTENSION);
}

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

/** `belfry/bell`, as a dApp's bundler would build it. */
export async function bundleBell(): Promise<string> {
  const lib = { entry: fileURLToPath(import.meta.resolve("belfry/bell")), formats: ["iife" as const], name: "host" };
  const [{ output }] = (await build({ configFile: false, logLevel: "error", build: { lib, write: false } })) as [
    Rolldown.RolldownOutput,
  ];
  return output[0].code;
}
