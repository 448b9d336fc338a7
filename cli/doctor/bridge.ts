import { type Address, zeroAddress } from "viem";
import { absent, coreBridgeAbi } from "../../relayer/bridge/abi.ts";
import { checkGuardianNetwork } from "../../relayer/bridge/check-guardian.ts";
import { checkPeers } from "../../relayer/bridge/check-peers.ts";
import { checkBacking } from "../../relayer/bridge/check-token.ts";
import type { BridgeEnd } from "../../relayer/bridge/ends.ts";
import { bridgeOf } from "../../relayer/bridge/steps.ts";
import { describeError } from "../../relayer/chain/errors.ts";
import { pushCoreAbi } from "../../sdk/generated/abi.ts";
import type { BridgedChain } from "./chains.ts";
import { ok, problem, TIMEOUT_MS, type Verdict, warning } from "./finding.ts";

export type Hub = BridgedChain & { core: Address };

/** A config names no Wormhole contract, so Core or Comm is asked. Nothing if it is not connected. */
async function endOf(chain: BridgedChain): Promise<BridgeEnd | undefined> {
  const { chainId, client, core, comm } = chain;
  const { wormhole, nttManager } = await bridgeOf(core ? { chainId, client, core } : { chainId, client, comm });
  if (wormhole === zeroAddress) return undefined;
  const wormholeChainId = await client.readContract({ address: wormhole, abi: coreBridgeAbi, functionName: "chainId" });
  return { ...chain, wormhole, nttManager, wormholeChainId };
}

/** Whether requests and refunds can pass between the hub and a spoke. */
export async function checkRoute(hub: Hub, spoke: BridgedChain): Promise<Verdict[]> {
  const [hubEnd, spokeEnd] = await Promise.all([endOf(hub), endOf(spoke)]);
  if (!spokeEnd) return [warning("Comm is not connected to Wormhole, and takes no request for Core.")];
  if (!hubEnd) return [problem("Comm sends requests, and Core is not connected to Wormhole.")];

  const problems = await checkPeers({ ...hubEnd, core: hub.core }, { ...spokeEnd, comm: spoke.comm });
  if (problems.length > 0) return problems.map(problem);
  const retirement = { address: hub.core, abi: pushCoreAbi, functionName: "isRetired" } as const;
  // A Core that has not been upgraded has no such function.
  const retired = await hub.client.readContract({ ...retirement, args: [BigInt(spoke.chainId)] }).catch(absent);
  return [retired ? warning("Core has retired this spoke.") : ok("The hub and this chain trust each other")];
}

/** Whether the hub has locked the tokens of all connected spokes. */
export async function checkSupply(hub: Hub, spokes: BridgedChain[]): Promise<Verdict[]> {
  const [hubEnd, ...ends] = await Promise.all([hub, ...spokes].map(endOf));
  const connected = ends.filter((end) => end !== undefined);
  if (!hubEnd || connected.length === 0) return [];
  const problems = await checkBacking(hubEnd, connected);
  return problems.length > 0 ? problems.map(problem) : [ok("The hub has locked enough PUSH to back the spokes")];
}

/** Whether an endpoint answers, and for the guardians that the hub trusts. */
export async function checkGuardian(url: string, hub?: Hub): Promise<Verdict> {
  const end = hub && (await endOf(hub));
  const answer = await askGuardian(url);
  const [wrong] = end && answer.status !== "problem" ? await checkGuardianNetwork(url, end) : [];
  return wrong ? problem(wrong) : answer;
}

/** Asks for a message that nobody sent. The answer of a guardian is "not found", in JSON. */
async function askGuardian(url: string): Promise<Verdict> {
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
