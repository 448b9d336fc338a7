import { signal } from "@preact/signals";
import type { EIP1193Provider, LocalAccount } from "viem";

export type Provider = Pick<EIP1193Provider, "request"> & Partial<Pick<EIP1193Provider, "on" | "removeListener">>;

/** A wallet that the user can pick. */
export interface Wallet {
  /** Stays the same between visits. */
  id: string;
  name: string;
  icon?: string;
  /** A test account brings its `key`. A browser wallet keeps its own. */
  open(): Promise<{ provider: Provider; key?: LocalAccount }>;
}

type Announcement = CustomEvent<{ info: { rdns: string; name: string; icon: string }; provider: Provider }>;

const LEGACY_ID = "window.ethereum";

export const browserWallets = signal<Wallet[]>([]);

/** Keeps `browserWallets` up to date (EIP-6963). `window.ethereum` stands in while no wallet has announced itself. */
export function discoverWallets(): void {
  const { ethereum } = window as { ethereum?: Provider };
  if (ethereum)
    browserWallets.value = [{ id: LEGACY_ID, name: "Browser wallet", open: async () => ({ provider: ethereum }) }];

  window.addEventListener("eip6963:announceProvider", (event) => {
    const { info, provider } = (event as Announcement).detail;
    const others = browserWallets.value.filter(({ id }) => id !== info.rdns && id !== LEGACY_ID);
    browserWallets.value = [
      ...others,
      { id: info.rdns, name: info.name, icon: info.icon, open: async () => ({ provider }) },
    ];
  });
  window.dispatchEvent(new Event("eip6963:requestProvider"));
}
