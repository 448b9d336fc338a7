import { effect, signal, untracked } from "@preact/signals";
import { type Address, getAddress, numberToHex } from "viem";
import { BelfryError, createClient, type RelayerInfo } from "../../sdk/index.ts";
import { shortHex } from "../ui/format.ts";
import { forgetPaired, keepPaired, type PairedAccount, pairedAccounts } from "./paired-accounts.ts";
import type { Session } from "./session.ts";
import { testAccounts } from "./test-accounts.ts";
import { browserWallets, type Wallet } from "./wallets.ts";

const WALLET_KEY = "belfry:wallet";

export const relayerUrl = new URL(".", location.href).href;

/** For what anybody may read. */
export const anonymous = createClient({ url: relayerUrl });

export const session = signal<Session | undefined>(undefined);

/** The wallet that is being connected, or why the last one was not. */
export const attempt = signal<{ wallet?: Wallet | PairedAccount; error?: unknown }>({});

/** Aborted when the user moves on, so that a prompt answered late, or a wallet left behind, changes nothing. */
let current = new AbortController();

function leave(): AbortSignal {
  current.abort();
  current = new AbortController();
  session.value = undefined;
  attempt.value = {};
  return current.signal;
}

async function signIn(
  wallet: Wallet,
  relayer: RelayerInfo,
  ask: boolean,
  left: AbortSignal,
): Promise<Session | undefined> {
  const { provider, key } = await wallet.open();
  const [selected] = key
    ? [key.address]
    : await provider.request({ method: ask ? "eth_requestAccounts" : "eth_accounts" });
  if (left.aborted || (!selected && !ask)) return undefined;
  if (!selected) throw new Error(`${wallet.name} shared no account. Unlock it and try again.`);
  const address = getAddress(selected);

  const onChain = (chainId: string): void => {
    if (session.value && !left.aborted) session.value = { ...session.value, chainId: Number(chainId) };
  };
  const onAccounts = ([next]: Address[]): void => {
    if (!next || getAddress(next) !== address) void connect(wallet, relayer, { ask: false });
  };
  provider.on?.("chainChanged", onChain);
  provider.on?.("accountsChanged", onAccounts);
  left.addEventListener("abort", () => {
    provider.removeListener?.("chainChanged", onChain);
    provider.removeListener?.("accountsChanged", onAccounts);
  });

  // The account is fixed, so that a call under way cannot end up signed by the next one that the user selects.
  const signer = { account: key ?? { type: "json-rpc" as const, address }, request: provider.request.bind(provider) };
  const client = createClient({ url: relayerUrl, signer, storage: localStorage });
  // Unlike `signIn`, this asks for a signature only when no stored sign-in is still good.
  const { operator } = await client.account();

  const walletChain = (): Promise<string> => provider.request({ method: "eth_chainId" });
  async function switchChain(chainId: number): Promise<void> {
    await provider.request({ method: "wallet_switchEthereumChain", params: [{ chainId: numberToHex(chainId) }] });
    onChain(await walletChain());
  }
  return {
    address,
    walletName: wallet.name,
    operator,
    chainId: Number(await walletChain()),
    client,
    relayer,
    switchChain,
  };
}

async function resume({ address, name, token }: PairedAccount, relayer: RelayerInfo): Promise<Session> {
  const client = createClient({ url: relayerUrl, token });
  await client.account().catch((error) => {
    if (!(error instanceof BelfryError && error.status === 401)) throw error;
    forgetPaired(address);
    throw new Error(`This browser is no longer paired with ${shortHex(address)}. Sign in with a new code.`);
  });
  const switchChain = (): Promise<void> => Promise.reject(new Error("A paired browser has no wallet."));
  return { address, walletName: name, paired: true, chainId: 0, client, relayer, switchChain };
}

/** Signs in with a code from a browser that has the wallet. */
export async function pair(code: string, relayer: RelayerInfo): Promise<void> {
  const client = createClient({ url: relayerUrl });
  await client.pair(code);
  await connect(keepPaired((await client.account()).address, client.token as string), relayer);
}

/**
 * Signs in with a wallet's selected account. Without `ask`, only if the wallet already shares one with this site.
 * Gives nothing if that failed, or if the user has moved on.
 */
export async function connect(
  wallet: Wallet | PairedAccount,
  relayer: RelayerInfo,
  { ask = true } = {},
): Promise<Session | undefined> {
  const left = leave();
  attempt.value = { wallet };
  try {
    const signedIn = await ("token" in wallet ? resume(wallet, relayer) : signIn(wallet, relayer, ask, left));
    if (left.aborted) return undefined;
    if (signedIn) localStorage.setItem(WALLET_KEY, wallet.id);
    session.value = signedIn;
    attempt.value = {};
    return signedIn;
  } catch (error) {
    if (!left.aborted) attempt.value = { error };
    return undefined;
  }
}

/** Returns to the wallet of the last visit, whenever that announces itself. */
export function reconnect(relayer: RelayerInfo): void {
  const [id, untouched] = [localStorage.getItem(WALLET_KEY), current.signal];
  effect(() => {
    const wallet = [...browserWallets.value, ...pairedAccounts.value, ...testAccounts(relayer)].find(
      (each) => each.id === id,
    );
    if (wallet && !untouched.aborted) untracked(() => void connect(wallet, relayer, { ask: false }));
  });
}

export async function signOut(): Promise<void> {
  const { client, paired, address } = session.value ?? {};
  await client?.signOut();
  if (paired && address) forgetPaired(address);
  localStorage.removeItem(WALLET_KEY);
  leave();
}
