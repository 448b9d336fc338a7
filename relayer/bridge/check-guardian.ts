import { type Network, nativeChainIds } from "@wormhole-foundation/sdk-base";
import { readContract } from "viem/actions";
import { coreBridgeAbi } from "./abi.ts";
import type { BridgeEnd } from "./ends.ts";

const TIMEOUT_MS = 10_000;

const WORMHOLESCAN: Partial<Record<Network, string>> = {
  Mainnet: "https://api.wormholescan.io",
  Testnet: "https://api.testnet.wormholescan.io",
};

/** Where Wormholescan serves the signed messages of a public chain. */
export function guardianUrlFor(chainId: number): string | undefined {
  try {
    return WORMHOLESCAN[nativeChainIds.platformNativeChainIdToNetworkChain("Evm", BigInt(chainId))[0]];
  } catch {
    // The SDK throws for a chain that it does not know.
    return undefined;
  }
}

/**
 * Whether an endpoint serves the guardians that a chain trusts. One of another network answers "not found" for every
 * message, which looks like a signature that has not come yet.
 */
export async function checkGuardianNetwork(
  url: string,
  { client, chainId, wormhole }: Pick<BridgeEnd, "client" | "chainId" | "wormhole">,
): Promise<string[]> {
  const { origin } = new URL(url);
  const right = guardianUrlFor(chainId);
  const wrong = [
    `${origin} serves the guardians of another network than chain ${chainId}'s.${right ? ` Use ${right}.` : ""}`,
  ];
  if (Object.values(WORMHOLESCAN).includes(origin)) return origin === right ? [] : wrong;

  const response = await fetch(`${url.replace(/\/+$/, "")}/v1/guardianset/current`, {
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((cause) => {
    throw new Error(`The guardian endpoint ${origin} does not answer.`, { cause });
  });
  const answer: { guardianSet?: { addresses?: unknown } } | null = await response.json().catch(() => null);
  const served = answer?.guardianSet?.addresses;
  // Not every endpoint names its guardians.
  if (!Array.isArray(served)) return [];

  const bridge = { address: wormhole, abi: coreBridgeAbi };
  const index = await readContract(client, { ...bridge, functionName: "getCurrentGuardianSetIndex" });
  const { keys } = await readContract(client, { ...bridge, functionName: "getGuardianSet", args: [index] });
  // Around a change of the set, the two differ in a few keys.
  const shared = keys.some((key) => served.some((address) => String(address).toLowerCase() === key.toLowerCase()));
  return shared ? [] : wrong;
}
