import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Address } from "viem";
import type { ChainInfo, Client, RelayerInfo } from "../../sdk/index.ts";

/** A wallet that has signed in. Views are mounted afresh for each account. */
export interface Session {
  address: Address;
  walletName: string;
  /** It came from a pairing code. It has no wallet and no chain, and runs no channel. */
  paired?: true;
  /** The relayer's config names it among the operators. */
  operator?: boolean;
  /** The chain that the wallet is on. The relayer need not follow it. */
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

export function hasHub({ chains }: RelayerInfo): boolean {
  return chains.some(({ core }) => core);
}

/** The wallet's chain if it is one of these, and otherwise the first of them. */
export function activeChainId({ chainId }: Session, among: ChainInfo[]): number {
  return (among.find((chain) => chain.chainId === chainId) ?? among[0])?.chainId ?? chainId;
}

export function chainName(relayer: RelayerInfo, chainId: number): string {
  return chainOf(relayer, chainId)?.name ?? `Chain ${chainId}`;
}
