import assert from "node:assert/strict";
import type { Page } from "puppeteer-core";
import { eventually } from "./wait.ts";

/** Clicks the button or link with this label. While a dialog is open, only its own count. */
export async function press(page: Page, label: string): Promise<void> {
  const control = await page.waitForFunction(
    (wanted) =>
      [...(document.querySelector("dialog[open]") ?? document).querySelectorAll("button:enabled, a")].find(
        (each) => !each.ariaDisabled && (each.ariaLabel ?? each.textContent?.trim()) === wanted,
      ),
    { polling: 50 },
    label,
  );
  await control.asElement()?.asLocator().click();
}

/** Waits until the page, or the element that `selector` finds, holds this text. */
export function shows(page: Page, text: string, selector = "body"): Promise<void> {
  return eventually(async () => {
    const shown = await page.$eval(selector, (element) => element.textContent ?? "");
    assert.ok(shown.includes(text), `"${text}" is not in: ${shown}`);
  });
}

export const textsOf = (page: Page, selector: string) =>
  page.$$eval(selector, (all) => all.map((each) => each.textContent));

export const countIs = (page: Page, selector: string, count: number) =>
  eventually(async () => assert.equal((await textsOf(page, selector)).length, count));

/** Opens the app as test account 1, 2 or 3, which are the devnet's `users[7]` to `users[9]`. It starts on the spoke. */
export async function connectTestAccount(page: Page, url: string, number: 1 | 2 | 3): Promise<void> {
  await page.goto(url);
  await press(page, `Test account ${number}`);
  await page.waitForSelector(".account");
}

export async function switchChain(page: Page, chainId: number): Promise<void> {
  await page.locator(".account").click();
  await page.locator("select[name=chain]").fill(String(chainId));
  await press(page, "Done");
}
