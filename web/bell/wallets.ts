import { partsOf, type Signer } from "../../sdk/signer.ts";

export interface WalletChoice {
  /** Only a wallet that announces itself has one. */
  name?: string;
  signer: Signer;
}

interface Emitter {
  on?(event: string, listener: (detail?: string[]) => void): unknown;
  removeListener?(event: string, listener: (detail?: string[]) => void): unknown;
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

/** The account that the signer names with no prompt. A wallet that is locked or not connected names none. */
export async function selectedAccount(signer: Signer): Promise<string | null> {
  const parts = await partsOf(signer);
  if (parts.key) return parts.key.address;
  if (parts.address) return parts.address;
  const accounts = await parts.request({ method: "eth_accounts" }).catch(() => []);
  return (accounts as string[])[0] ?? null;
}

/** Whether two signers are known at once to be for one account, as wagmi's clients for two chains are. */
export function sameAccount(one: Signer | null | undefined, other: Signer | null | undefined): boolean {
  const [first, second] = [one, other].map((signer): string | undefined => {
    const { request, account, address } = Object(signer);
    return request ? account?.address : address;
  });
  return first !== undefined && first === second;
}

/**
 * Tells of an EIP-1193 provider's account: its new one, null once it has disconnected, and undefined when it connects
 * again. Any other signer has no events.
 */
export function watchWallet(
  signer: Signer,
  listener: (account: string | null | undefined) => void,
  signal: AbortSignal,
): void {
  const emitter = Object(signer) as Emitter;
  const events: Record<string, (accounts: string[] | undefined) => string | null | undefined> = {
    accountsChanged: (accounts) => accounts?.[0] ?? null,
    disconnect: () => null,
    connect: () => undefined,
  };
  for (const [event, accountOf] of Object.entries(events)) {
    // A provider may go on to call listeners that are added while it is calling this one.
    const tell = (detail?: string[]): void => queueMicrotask(() => listener(accountOf(detail)));
    emitter.on?.(event, tell);
    signal.addEventListener("abort", () => emitter.removeListener?.(event, tell));
  }
}
