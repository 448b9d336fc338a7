import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { createConfig, http, WagmiProvider } from "wagmi";
import { foundry } from "wagmi/chains";
import { App } from "./app.js";

// wagmi finds the browser's wallets by itself. The chain is the devnet's hub.
const config = createConfig({ chains: [foundry], transports: { [foundry.id]: http() } });

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <WagmiProvider config={config}>
      <QueryClientProvider client={new QueryClient()}>
        <App />
      </QueryClientProvider>
    </WagmiProvider>
  </StrictMode>,
);
