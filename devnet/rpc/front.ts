import { chainPort } from "../chains.ts";
import type { DeployedChains } from "../deployed.ts";
import { startTogether } from "../teardown.ts";
import type { Provider } from "./profiles.ts";
import { startRpcProxy } from "./proxy.ts";

/**
 * Puts a proxy on each chain's public port, and gives the chains with the proxies' URLs. A chain's `client` still
 * reaches anvil itself, so the guardian and the demo's transactions spend none of a provider's allowance.
 */
export function frontChains(
  direct: DeployedChains,
  firstPort: number,
  providers: Record<number, Provider>,
): Promise<{ chains: DeployedChains; stop(): Promise<void> }> {
  return startTogether(async (keep) => {
    const chains = [];
    for (const [index, chain] of direct.entries()) {
      const options = { port: chainPort(firstPort, index), provider: providers[chain.chainId], record: false };
      const proxy = await startRpcProxy(chain.rpc, options);
      keep({ stop: proxy.close });
      chains.push({ ...chain, rpc: proxy.http, webSocketRpc: proxy.ws });
    }
    return { chains: chains as DeployedChains };
  });
}
