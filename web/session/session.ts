import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Address } from "viem";
import type { ChainInfo, Client, RelayerInfo } from "../../sdk/index.ts";

/** A wallet that has signed in. Views are mounted afresh for each account. */
export interface Session {
  address: Address;
  walletName: string;
  /** The chain that the wallet is on. The SDK falls back to the hub when the relayer does not follow it. */
  chainId: number;
  /** The same object for as long as the account stays. */
  client: Client;
  relayer: RelayerInfo;
  switchChain(chainId: number): Promise<void>;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("This view needs a connected wallet. Render it inside SessionContext.");
  return session;
}

export function chainOf({ chains }: RelayerInfo, chainId: number): ChainInfo | undefined {
  return chains.find((chain) => chain.chainId === chainId);
}

export function chainName(relayer: RelayerInfo, chainId: number): string {
  return chainOf(relayer, chainId)?.name ?? `Chain ${chainId}`;
}
