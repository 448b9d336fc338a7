import { type Chain, contracts, type Network, nativeChainIds } from "@wormhole-foundation/sdk-base";
import { type Address, getAddress } from "viem";

/** Where Wormhole's SDK says that the core bridge and the Executor are, on a public chain that it knows. */
export function wormholePreset(chainId: number): { wormhole?: Address; executor?: Address } {
  const [network, chain] = lookUp(chainId) ?? [];
  if (!network || !chain || network === "Devnet") return {};
  const [wormhole, executor] = [contracts.coreBridge.get(network, chain), contracts.executor.get(network, chain)];
  return {
    wormhole: wormhole ? getAddress(wormhole) : undefined,
    executor: executor ? getAddress(executor) : undefined,
  };
}

function lookUp(chainId: number): readonly [Network, Chain] | undefined {
  try {
    return nativeChainIds.platformNativeChainIdToNetworkChain("Evm", BigInt(chainId));
  } catch {
    // The SDK throws for a chain that it does not know.
    return undefined;
  }
}
