import { type Address, parseAbi, zeroAddress } from "viem";
import { type BridgeEnd, checkPeers } from "../../relayer/bridge/check-peers.ts";
import { describeError } from "../../relayer/chain/errors.ts";
import { pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";
import type { ReachedChain } from "./chains.ts";
import { ok, problem, type Verdict, warning } from "./finding.ts";

const TIMEOUT_MS = 10_000;
const wormholeAbi = parseAbi(["function chainId() view returns (uint16)"]);

async function endOf(chain: ReachedChain, wormhole: Address, nttManager: Address): Promise<BridgeEnd> {
  const wormholeChainId = await chain.client.readContract({
    address: wormhole,
    abi: wormholeAbi,
    functionName: "chainId",
  });
  return { ...chain, wormhole, nttManager, wormholeChainId };
}

/** Whether the hub and a spoke trust each other. A config names no Wormhole contract, so Core and Comm are asked. */
export async function checkRoute(hub: ReachedChain, core: Address, spoke: ReachedChain): Promise<Verdict[]> {
  const [[hubWormhole, hubManager], [, spokeWormhole, spokeManager]] = await Promise.all([
    hub.client.readContract({ address: core, abi: pushCoreAbi, functionName: "bridge" }),
    spoke.client.readContract({ address: spoke.comm, abi: pushCommAbi, functionName: "bridge" }),
  ]);
  if (spokeWormhole === zeroAddress)
    return [warning("Comm is not connected to Wormhole, and takes no request for Core.")];
  if (hubWormhole === zeroAddress) return [problem("Comm sends requests, and Core is not connected to Wormhole.")];

  const problems = await checkPeers(
    { ...(await endOf(hub, hubWormhole, hubManager)), core },
    { ...(await endOf(spoke, spokeWormhole, spokeManager)), comm: spoke.comm },
  );
  return problems.length > 0 ? problems.map(problem) : [ok("The hub and this chain trust each other")];
}

/** Asks for a message that nobody sent. The answer of a guardian is "not found", in JSON. */
export async function checkGuardian(url: string): Promise<Verdict> {
  const { origin } = new URL(url);
  try {
    const path = `/v1/signed_vaa/2/${"0".repeat(64)}/0`;
    const response = await fetch(url.replace(/\/+$/, "") + path, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    const answer: { code?: unknown } | null = await response.json().catch(() => null);
    if (response.status !== 404) return problem(`${origin} answered ${response.status}, where a guardian answers 404.`);
    return typeof answer?.code === "number"
      ? ok(`${origin} answers`)
      : warning(`${origin} does not answer as a guardian does.`);
  } catch (error) {
    return problem(`${origin} does not answer: ${describeError(error)}`);
  }
}
