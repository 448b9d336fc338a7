import { BelfryBell, BelfryProvider } from "belfry-client/react";
import type { ReactElement } from "react";
import { useConnection, useWalletClient } from "wagmi";
import { Alerts, Latest } from "./alerts.js";
import { Wallet } from "./wallet.js";

// By default, the relayer and the demo channel of `belfry dev`.
const url = import.meta.env.VITE_BELFRY_URL ?? "http://127.0.0.1:4000";
const channel = import.meta.env.VITE_BELFRY_CHANNEL ?? "0x14dC79964da2C08b23698B3D3cc7Ca32193d9955";

export function App(): ReactElement {
  const { address } = useConnection();
  // Naming the account keeps wagmi from giving the last one's client meanwhile. A sign-in works on any chain.
  const { data: walletClient } = useWalletClient({ account: address, assertChainId: false });
  return (
    <BelfryProvider url={url} channel={channel} signer={walletClient}>
      <header>
        <strong>Example</strong>
        <Wallet />
        <BelfryBell />
      </header>
      <main>
        <h1>Notifications in React</h1>
        <p>The bell in the corner is one component. What follows is built from the hooks.</p>
        <Alerts />
        <Latest />
      </main>
    </BelfryProvider>
  );
}
