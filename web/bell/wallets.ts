import { partsOf, type Signer } from "../../sdk/signer.ts";

export interface WalletChoice {
  /** Only a wallet that announces itself has one. */
  name?: string;
  signer: Signer;
}

interface Emitter {
  on?(event: string, listener: () => void): unknown;
  removeListener?(event: string, listener: () => void): unknown;
}

/** Gives a view of the browser's wallets: those that announce themselves (EIP-6963), or else `window.ethereum`. */
export function discoverWallets(onFound: () => void, signal: AbortSignal): () => WalletChoice[] {
  const announced = new Map<string, WalletChoice>();
  let asking = true;
  const onAnnounce = (event: Event): void => {
    const { info, provider } = (event as CustomEvent<{ info: { uuid: string; name: string }; provider: Signer }>)
      .detail;
    if (announced.has(info.uuid)) return;
    announced.set(info.uuid, { name: info.name, signer: provider });
    if (!asking) onFound();
  };
  addEventListener("eip6963:announceProvider", onAnnounce, { signal });
  dispatchEvent(new Event("eip6963:requestProvider"));
  asking = false;

  return () => {
    const { ethereum } = globalThis as { ethereum?: Signer };
    return announced.size === 0 && ethereum ? [{ signer: ethereum }] : [...announced.values()];
  };
}

/** Whether the signer names an account with no prompt. A wallet that is locked or not connected does not. */
export async function hasAccount(signer: Signer): Promise<boolean> {
  const parts = await partsOf(signer);
  if (parts.key || parts.address) return true;
  const accounts = await parts.request({ method: "eth_accounts" }).catch(() => []);
  return (accounts as string[]).length > 0;
}

/** Only an EIP-1193 provider reports this. Any other signer keeps one account. */
export function onAccountChange(signer: Signer, listener: () => void, signal: AbortSignal): void {
  const emitter = signer as Emitter;
  emitter.on?.("accountsChanged", listener);
  signal.addEventListener("abort", () => emitter.removeListener?.("accountsChanged", listener));
}
