import { readContract } from "viem/actions";
import { pushCommAbi, pushCoreAbi, spokeTokenAbi } from "../../sdk/generated/abi.ts";
import { absent } from "./abi.ts";
import { checkNttPeers } from "./check-ntt.ts";
import { checkMinting } from "./check-token.ts";
import { disagreements, type HubEnd, type SpokeEnd } from "./ends.ts";
import { SMALLEST_TRANSFER } from "./steps.ts";

async function checkCore(hub: HubEnd, spoke: SpokeEnd): Promise<string[]> {
  const core = { address: hub.core, abi: pushCoreAbi };
  const [[wormhole, nttManager], [chainId, comm, token]] = await Promise.all([
    readContract(hub.client, { ...core, functionName: "bridge" }),
    readContract(hub.client, { ...core, functionName: "peer", args: [spoke.wormholeChainId] }),
  ]);
  const peer = `for Wormhole chain ${spoke.wormholeChainId}`;
  return disagreements(hub, [
    ["Core's core bridge", wormhole, hub.wormhole],
    ["Core's NTT manager", nttManager, hub.nttManager],
    [`Core's chain id ${peer}`, chainId, spoke.chainId],
    [`Core's Comm ${peer}`, comm, spoke.comm],
    [`Core's token ${peer}`, token, spoke.token],
  ]);
}

async function checkSpoke(hub: HubEnd, spoke: SpokeEnd): Promise<string[]> {
  const [[token, wormhole, nttManager, , hubChain, core], minter] = await Promise.all([
    readContract(spoke.client, { address: spoke.comm, abi: pushCommAbi, functionName: "bridge" }),
    // A token that is not Belfry's own may grant minting in some other way.
    readContract(spoke.client, { address: spoke.token, abi: spokeTokenAbi, functionName: "minter" }).catch(absent),
  ]);
  return disagreements(spoke, [
    ["Comm's token", token, spoke.token],
    ["Comm's core bridge", wormhole, spoke.wormhole],
    ["Comm's NTT manager", nttManager, spoke.nttManager],
    ["Comm's Wormhole chain id for the hub", hubChain, hub.wormholeChainId],
    ["Comm's Core", core, hub.core],
    ["the token's minter", minter ?? spoke.nttManager, spoke.nttManager],
  ]);
}

async function checkQuotes(hub: HubEnd, spoke: SpokeEnd): Promise<string[]> {
  const [credit, request] = await Promise.all([
    readContract(hub.client, {
      address: hub.core,
      abi: pushCoreAbi,
      functionName: "quoteCredit",
      args: [BigInt(spoke.chainId)],
    }).catch(absent),
    readContract(spoke.client, {
      address: spoke.comm,
      abi: pushCommAbi,
      functionName: "quoteRequest",
      args: [SMALLEST_TRANSFER],
    }).catch(absent),
  ]);
  const advice = "If an NTT transceiver has been replaced, run the upgrade command there.";
  return [
    ...(credit === undefined ? [`On chain ${hub.chainId}, Core cannot quote a refund. ${advice}`] : []),
    ...(request === undefined ? [`On chain ${spoke.chainId}, Comm cannot quote a paid request. ${advice}`] : []),
  ];
}

/** Reads every setting that a request and its refund depend on, and gives one sentence for each that is wrong. */
export async function checkPeers(hub: HubEnd, spoke: SpokeEnd): Promise<string[]> {
  const settings = await Promise.all([checkNttPeers(hub, spoke), checkCore(hub, spoke), checkSpoke(hub, spoke)]);
  if (settings.flat().length > 0) return settings.flat();
  return (await Promise.all([checkQuotes(hub, spoke), checkMinting(spoke)])).flat();
}
