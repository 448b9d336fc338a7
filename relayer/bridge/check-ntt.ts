// Checks of the NTT deployment, which Belfry's scripts do not change. Each gives one sentence for each fault.
import { chainIds } from "@wormhole-foundation/sdk-base";
import { type Address, erc20Abi, type Hex, zeroHash } from "viem";
import { readContract } from "viem/actions";
import { absent, nttManagerAbi, transceiverAbi } from "./abi.ts";
import { type BridgeEnd, disagreements } from "./ends.ts";

const MODES = ["locking", "burning"] as const;
/** Wormhole's consistency levels for instant, safe and custom. Any other means finalized. */
const BEFORE_FINALITY = [200, 201, 203];

/** The manager's transceivers for this core bridge. It may have others, for other ways of carrying a message. */
async function findTransceivers({ client, nttManager, wormhole }: BridgeEnd): Promise<Address[]> {
  const request = { address: nttManager, abi: nttManagerAbi, functionName: "getTransceivers" } as const;
  const found: Address[] = [];
  for (const address of await readContract(client, request)) {
    const used = await readContract(client, { address, abi: transceiverAbi, functionName: "wormhole" }).catch(absent);
    if (used && BigInt(used) === BigInt(wormhole)) found.push(address);
  }
  return found;
}

/** A manager's peers, by Wormhole chain id. It keeps no list, so every chain that Wormhole's SDK knows is asked for. */
export async function peersOf({
  client,
  nttManager,
}: Pick<BridgeEnd, "client" | "nttManager">): Promise<Map<number, Hex>> {
  const peers = new Map<number, Hex>();
  for (const chain of chainIds) {
    const [peer] = await readContract(client, {
      address: nttManager,
      abi: nttManagerAbi,
      functionName: "getPeer",
      args: [chain],
    });
    if (peer !== zeroHash) peers.set(chain, peer);
  }
  return peers;
}

/** Whether an NTT manager is there, for this token, on this chain and over this core bridge. */
export async function checkNttManager(end: BridgeEnd): Promise<string[]> {
  const { client, chainId, nttManager, wormhole } = end;
  const manager = { address: nttManager, abi: nttManagerAbi };
  const token = await readContract(client, { ...manager, functionName: "token" }).catch(absent);
  const chain = await readContract(client, { ...manager, functionName: "chainId" }).catch(absent);
  if (token === undefined || chain === undefined)
    return [`On chain ${chainId}, no NTT manager answers at ${nttManager}.`];

  const problems = disagreements(end, [
    ["the NTT manager's token", token, end.token],
    ["the NTT manager's Wormhole chain id", chain, end.wormholeChainId],
  ]);
  // NTT's variant with no rate limiting reverts here, and Core could then never prove that a transfer has arrived.
  const queue = { ...manager, functionName: "getInboundQueuedTransfer", args: [zeroHash] } as const;
  if (!(await readContract(client, queue).catch(absent))) {
    problems.push(`On chain ${chainId}, the NTT manager has no inbound queue. Use NTT's standard variant.`);
  }
  const transceivers = await findTransceivers(end);
  if (transceivers.length === 0) {
    problems.push(`On chain ${chainId}, the NTT manager has no transceiver for the core bridge ${wormhole}.`);
  }
  for (const address of transceivers) {
    const level = await readContract(client, { address, abi: transceiverAbi, functionName: "consistencyLevel" });
    if (!BEFORE_FINALITY.includes(level)) continue;
    problems.push(`On chain ${chainId}, transfers are signed before finality (level ${level}), so a reorg could mint.`);
  }
  return problems;
}

async function checkMode(
  { client, chainId, nttManager }: BridgeEnd,
  wanted: (typeof MODES)[number],
): Promise<string[]> {
  const mode = MODES[await readContract(client, { address: nttManager, abi: nttManagerAbi, functionName: "getMode" })];
  return mode === wanted ? [] : [`On chain ${chainId}, the NTT manager is ${mode} and should be ${wanted}.`];
}

/** Whether the local manager takes the remote one's transfers, and sends its own there. */
export async function checkTrust(local: BridgeEnd, remote: BridgeEnd): Promise<string[]> {
  const { client, chainId } = local;
  const manager = { address: local.nttManager, abi: nttManagerAbi };
  const args = [remote.wormholeChainId] as const;
  const [[peer, peerDecimals], decimals, threshold, all, transceivers, remotes] = await Promise.all([
    readContract(client, { ...manager, functionName: "getPeer", args }),
    readContract(remote.client, { address: remote.token, abi: erc20Abi, functionName: "decimals" }),
    readContract(client, { ...manager, functionName: "getThreshold" }),
    readContract(client, { ...manager, functionName: "getTransceivers" }),
    findTransceivers(local),
    findTransceivers(remote),
  ]);
  const problems = disagreements(local, [
    [`the NTT manager's peer for chain ${remote.chainId}`, peer, remote.nttManager],
    [`the NTT manager's number of decimals for chain ${remote.chainId}`, peerDecimals, decimals],
  ]);

  // While a transceiver is being replaced there are several, and not all of them need a peer.
  const trusted = await Promise.all(
    transceivers.map((address) =>
      readContract(client, { address, abi: transceiverAbi, functionName: "getWormholePeer", args }),
    ),
  );
  const paired = trusted.filter((one) => remotes.some((other) => BigInt(one) === BigInt(other))).length;
  if (paired === 0) {
    const what = `the transceiver's peer for chain ${remote.chainId}`;
    problems.push(...disagreements(local, [[what, trusted.at(-1) ?? 0, remotes.at(-1) ?? 0]]));
  } else if (paired + all.length - transceivers.length < threshold) {
    const needs = `needs ${threshold} transceivers to attest, and ${paired} can for chain ${remote.chainId}`;
    problems.push(`On chain ${chainId}, the NTT manager ${needs}.`);
  }
  return problems;
}

/** What stops or delays the transfers of two managers that trust each other. */
async function checkFlow(local: BridgeEnd, remote: BridgeEnd): Promise<string[]> {
  const { client, chainId } = local;
  const manager = { address: local.nttManager, abi: nttManagerAbi };
  const args = [remote.wormholeChainId] as const;
  const [paused, period, inbound, outbound] = await Promise.all([
    readContract(client, { ...manager, functionName: "isPaused" }),
    readContract(client, { ...manager, functionName: "rateLimitDuration" }),
    readContract(client, { ...manager, functionName: "getInboundLimitParams", args }),
    readContract(client, { ...manager, functionName: "getOutboundLimitParams" }),
  ]);
  // A limit's last byte holds its decimals.
  const isZero = ({ limit }: { limit: bigint }): boolean => period > 0n && limit >> 8n === 0n;

  const faults: string[] = [];
  if (paused) faults.push("the NTT manager is paused");
  if (isZero(inbound)) {
    const hours = Number(period) / 3600;
    faults.push(`NTT's inbound limit for chain ${remote.chainId} is 0, which holds every transfer for ${hours} hours`);
  }
  if (isZero(outbound)) faults.push("NTT's outbound limit is 0, so no transfer can leave");
  for (const address of await findTransceivers(local)) {
    const transceiver = { address, abi: transceiverAbi };
    if (await readContract(client, { ...transceiver, functionName: "isPaused" })) {
      faults.push(`the transceiver ${address} is paused`);
    }
    // Only NTT 1.x has this function.
    if (await readContract(client, { ...transceiver, functionName: "isWormholeRelayingEnabled", args }).catch(absent)) {
      faults.push(
        `the transceiver ${address} sends to chain ${remote.chainId} by Wormhole's standard relayer, which has shut down. ` +
          "Turn that off with setIsWormholeRelayingEnabled, or use NTT 2",
      );
    }
  }
  return faults.map((fault) => `On chain ${chainId}, ${fault}.`);
}

/** Whether transfers can pass between a hub's NTT deployment and a spoke's, both ways and without delay. */
export async function checkNttPeers(hub: BridgeEnd, spoke: BridgeEnd): Promise<string[]> {
  const stages = [
    () => [checkNttManager(hub), checkNttManager(spoke)],
    () => [checkMode(hub, "locking"), checkMode(spoke, "burning"), checkTrust(hub, spoke), checkTrust(spoke, hub)],
    () => [checkFlow(hub, spoke), checkFlow(spoke, hub)],
  ];
  for (const stage of stages) {
    const problems = (await Promise.all(stage())).flat();
    if (problems.length > 0) return problems;
  }
  return [];
}
