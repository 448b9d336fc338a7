import type { Page } from "puppeteer-core";
import { type LocalAccount, numberToHex } from "viem";
import type { DeployedChain } from "../../devnet/deployed.ts";
import { browserWallet } from "../sdk/wallets.ts";

/** The half that runs in the page. The key stays outside, behind `askWallet`. */
const EXTENSION = `{
  const listeners = new Set();
  const provider = {
    async request({ method, params }) {
      const { result, error } = await askWallet(method, params ?? []);
      if (error) throw Object.assign(new Error(error.message), error);
      return result;
    },
    on: (name, listener) => listeners.add({ name, listener }),
    removeListener(name, listener) {
      for (const each of listeners) if (each.name === name && each.listener === listener) listeners.delete(each);
    },
  };
  const emit = (name, value) => {
    for (const each of [...listeners]) if (each.name === name) each.listener(value);
  };
  const detail = { info: { uuid: "1", name: "Test Wallet", rdns: "test.wallet", icon: "" }, provider };
  addEventListener("eip6963:requestProvider", () => dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail })));
  window.extension = { provider, listeners, emit };
}`;

/**
 * Announces an EIP-6963 wallet called "Test Wallet" to every page that loads in this tab. It starts on `chain`, and names
 * no account until a page has asked for one.
 */
export async function injectWallet(page: Page, account: LocalAccount, chains: DeployedChain[], chain: DeployedChain) {
  const wallet = browserWallet(account, chains, chain);
  const emit = (name: string, value: unknown) => page.evaluate(`extension.emit("${name}", ${JSON.stringify(value)})`);
  let shared = false;

  async function answer(method: string, params: unknown[]): Promise<unknown> {
    if (method === "eth_accounts" && !shared) return [];
    const result = await wallet.request({ method, params });
    if (method === "eth_requestAccounts") shared = true;
    if (method === "wallet_switchEthereumChain") await emit("chainChanged", numberToHex(wallet.chain.chainId));
    return result;
  }

  await page.exposeFunction("askWallet", (method: string, params: unknown[]) =>
    answer(method, params).then(
      (result) => ({ result }),
      ({ code, message }) => ({ error: { code, message } }),
    ),
  );
  await page.evaluateOnNewDocument(EXTENSION);

  function select(next: LocalAccount): Promise<unknown> {
    wallet.selected = next;
    return emit("accountsChanged", [next.address]);
  }
  return Object.assign(wallet, { emit, select });
}
