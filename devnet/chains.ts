import pLimit from "p-limit";
import {
  type Chain,
  createTestClient,
  defineChain,
  type HttpTransport,
  http,
  type PublicActions,
  publicActions,
  type TestClient,
  type WalletActions,
  walletActions,
} from "viem";
import { startAnvil } from "./anvil.ts";
import { startTogether } from "./teardown.ts";

/** The hub first, then the spokes. To Wormhole they are Ethereum, Base and Arbitrum. */
export const CHAINS = [
  { chainId: 31337, wormholeChainId: 2, name: "Devnet Hub" },
  { chainId: 31338, wormholeChainId: 30, name: "Devnet Spoke A" },
  { chainId: 31339, wormholeChainId: 23, name: "Devnet Spoke B" },
] as const;

type LocalClient = TestClient<"anvil", HttpTransport, Chain, undefined> &
  PublicActions<HttpTransport, Chain, undefined> &
  WalletActions<Chain, undefined>;

function connect(chainId: number, name: string, rpc: string): LocalClient {
  const chain = defineChain({
    id: chainId,
    name,
    nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: [rpc] } },
  });
  const transport = http(rpc, { timeout: 60_000 });
  return createTestClient({ mode: "anvil", chain, transport, pollingInterval: 20, cacheTime: 0 })
    .extend(publicActions)
    .extend(walletActions);
}

export interface LocalChain {
  chainId: number;
  wormholeChainId: number;
  name: string;
  rpc: string;
  webSocketRpc: string;
  /** A viem client with the public, wallet and anvil test actions. */
  client: LocalClient;
  /** Runs senders one after another. anvil gives the same nonce to two transactions that arrive together. */
  inTurn<Result>(send: () => Promise<Result>): Promise<Result>;
}

/**
 * Sets a chain's clock to the wall clock. The relayer orders facts across chains by block time, so the clocks must agree.
 *
 * anvil stamps a block with the wall clock plus an offset in whole seconds, and lets blocks share a second, so mining
 * quickly causes no drift. But the offset is -1 if a second ticks over while it is being set, hence the loop.
 */
export async function syncClock({ client }: LocalChain): Promise<void> {
  const now = () => Math.floor(Date.now() / 1000);
  let second: number;
  do {
    second = now();
    await client.request<{ Method: "evm_setTime"; Parameters: [number]; ReturnType: unknown }>({
      method: "evm_setTime",
      params: [second],
    });
  } while (second !== now());
}

/** The port of the chain at `index`: consecutive from `firstPort`, or any free one if that is 0. */
export function chainPort(firstPort: number, index: number): number {
  return firstPort === 0 ? 0 : firstPort + index;
}

/** Starts the three chains, with no contracts on them. */
export function startChains(
  firstPort: number,
): Promise<{ chains: [LocalChain, LocalChain, LocalChain]; stop(): Promise<void> }> {
  return startTogether(async (keep) => {
    const starting = CHAINS.map(async ({ chainId, wormholeChainId, name }, index): Promise<LocalChain> => {
      const { rpc } = keep(await startAnvil(chainId, chainPort(firstPort, index)));
      const chain = {
        chainId,
        wormholeChainId,
        name,
        rpc,
        webSocketRpc: rpc.replace("http", "ws"),
        client: connect(chainId, name, rpc),
        inTurn: pLimit(1),
      };
      await syncClock(chain);
      return chain;
    });
    // If one fails, the others must have finished starting before they can be stopped.
    await Promise.allSettled(starting);
    return { chains: (await Promise.all(starting)) as [LocalChain, LocalChain, LocalChain] };
  });
}
