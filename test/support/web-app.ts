import assert from "node:assert/strict";
import type { Page } from "puppeteer-core";
import { createWalletClient, http, type LocalAccount } from "viem";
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

/**
 * Announces an EIP-6963 wallet called "Example Wallet" to every page that loads in this tab. It holds the account's key
 * outside the page, signs whatever it is asked to, and starts on the first of `chains`.
 */
export async function injectWallet(page: Page, account: LocalAccount, chains: { chainId: number; rpc: string }[]) {
  const state = { account, chain: chains[0], shared: false, declines: false, prompts: [] as string[] };
  const emit = (name: string, detail: unknown) =>
    page.evaluate(
      (type, value) => void window.dispatchEvent(new CustomEvent(type, { detail: value })),
      `wallet:${name}`,
      detail,
    );

  async function answer(method: string, params: [never, never]): Promise<unknown> {
    const node = createWalletClient({ account: state.account, transport: http(state.chain?.rpc) });
    if (/sign|request/i.test(method)) {
      state.prompts.push(method);
      if (state.declines) throw { code: 4001, message: "User rejected the request." };
    }
    switch (method) {
      case "eth_requestAccounts":
        state.shared = true;
        return [state.account.address];
      case "eth_accounts":
        return state.shared ? [state.account.address] : [];
      case "personal_sign":
        return node.signMessage({ message: { raw: params[0] } });
      case "eth_signTypedData_v4":
        return node.signTypedData(JSON.parse(params[1]));
      case "wallet_switchEthereumChain": {
        const { chainId } = params[0] as { chainId: string };
        state.chain = chains.find((chain) => chain.chainId === Number(chainId));
        return emit("chainChanged", chainId);
      }
      default:
        return node.request({ method, params } as never);
    }
  }

  await page.exposeFunction("askWallet", (method: string, params: [never, never]) =>
    answer(method, params).then(
      (result) => ({ result }),
      ({ code, message }) => ({ error: { code, message } }),
    ),
  );
  await page.evaluateOnNewDocument(`{
    const listeners = new Map();
    const provider = {
      async request({ method, params }) {
        const { result, error } = await askWallet(method, params);
        if (error) throw Object.assign(new Error(error.message), error);
        return result;
      },
      on(name, listener) {
        listeners.set(listener, (event) => listener(event.detail));
        addEventListener("wallet:" + name, listeners.get(listener));
      },
      removeListener: (name, listener) => removeEventListener("wallet:" + name, listeners.get(listener)),
    };
    const detail = { info: { rdns: "example.wallet", name: "Example Wallet", icon: "" }, provider };
    addEventListener("eip6963:requestProvider", () => dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail })));
  }`);

  return {
    state,
    emit,
    select(next: LocalAccount) {
      state.account = next;
      return emit("accountsChanged", [next.address]);
    },
  };
}
