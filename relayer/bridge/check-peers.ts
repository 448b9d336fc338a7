import {
  type Address,
  BaseError,
  type Client,
  ContractFunctionRevertedError,
  ContractFunctionZeroDataError,
  erc20Abi,
  type Hex,
  zeroHash,
} from "viem";
import { readContract } from "viem/actions";
import { pushCommAbi, pushCoreAbi, spokeTokenAbi } from "../../sdk/generated/abi.ts";
import { nttManagerAbi, transceiverAbi } from "./abi.ts";

/** One chain's end of the bridge, as a deployment record or a config describes it. */
export interface BridgeEnd {
  client: Client;
  chainId: number;
  wormholeChainId: number;
  wormhole: Address;
  nttManager: Address;
  token: Address;
}

type HubEnd = BridgeEnd & { core: Address };
type SpokeEnd = BridgeEnd & { comm: Address };

const MODES = ["locking", "burning"] as const;
/** Wormhole's consistency levels for instant, safe and custom. Any other means finalized. */
const BEFORE_FINALITY = [200, 201, 203];

type Value = Hex | number | bigint;
type Comparison = [what: string, found: Value, expected: Value];

function disagreements({ chainId }: BridgeEnd, comparisons: Comparison[]): string[] {
  return comparisons
    .filter(([, found, expected]) => BigInt(found) !== BigInt(expected))
    .map(
      ([what, found, expected]) => `On chain ${chainId}, ${what} is ${show(found)} and should be ${show(expected)}.`,
    );
}

function show(value: Value): string {
  return BigInt(value) === 0n ? "not set" : String(value).replace(/^0x0{24}(?=.{40}$)/, "0x");
}

/** For a call that the contract may not have. A node that fails is still an error. */
function absent(error: unknown): undefined {
  const refused = (cause: unknown) =>
    cause instanceof ContractFunctionRevertedError || cause instanceof ContractFunctionZeroDataError;
  if (error instanceof BaseError && error.walk(refused)) return undefined;
  throw error;
}

/** The manager's transceiver for this core bridge. It may have others, for other ways of carrying a message. */
async function findTransceiver({ client, nttManager, wormhole }: BridgeEnd): Promise<Address | undefined> {
  const request = { address: nttManager, abi: nttManagerAbi, functionName: "getTransceivers" } as const;
  for (const address of await readContract(client, request)) {
    const used = await readContract(client, { address, abi: transceiverAbi, functionName: "wormhole" }).catch(absent);
    if (used && BigInt(used) === BigInt(wormhole)) return address;
  }
  return undefined;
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
  const address = await findTransceiver(end);
  if (!address) {
    return [...problems, `On chain ${chainId}, the NTT manager has no transceiver for the core bridge ${wormhole}.`];
  }
  const level = await readContract(client, { address, abi: transceiverAbi, functionName: "consistencyLevel" });
  if (!BEFORE_FINALITY.includes(level)) return problems;
  return [
    ...problems,
    `On chain ${chainId}, transfers are signed before finality (level ${level}), so a reorg could mint.`,
  ];
}

async function checkMode(
  { client, chainId, nttManager }: BridgeEnd,
  wanted: (typeof MODES)[number],
): Promise<string[]> {
  const mode = MODES[await readContract(client, { address: nttManager, abi: nttManagerAbi, functionName: "getMode" })];
  return mode === wanted ? [] : [`On chain ${chainId}, the NTT manager is ${mode} and should be ${wanted}.`];
}

async function checkNttTrust(local: BridgeEnd, remote: BridgeEnd): Promise<string[]> {
  const args = [remote.wormholeChainId] as const;
  const [[peer, peerDecimals], decimals, transceiver, remoteTransceiver] = await Promise.all([
    readContract(local.client, { address: local.nttManager, abi: nttManagerAbi, functionName: "getPeer", args }),
    readContract(remote.client, { address: remote.token, abi: erc20Abi, functionName: "decimals" }),
    findTransceiver(local),
    findTransceiver(remote),
  ]);
  const comparisons: Comparison[] = [
    [`the NTT manager's peer for chain ${remote.chainId}`, peer, remote.nttManager],
    [`the NTT manager's number of decimals for chain ${remote.chainId}`, peerDecimals, decimals],
  ];
  if (transceiver && remoteTransceiver) {
    const request = { address: transceiver, abi: transceiverAbi, functionName: "getWormholePeer", args } as const;
    const trusted = await readContract(local.client, request);
    comparisons.push([`the transceiver's peer for chain ${remote.chainId}`, trusted, remoteTransceiver]);
  }
  return disagreements(local, comparisons);
}

/** The part of `checkPeers` that belongs to the NTT deployment, which Belfry's scripts do not change. */
export async function checkNttPeers(hub: BridgeEnd, spoke: BridgeEnd): Promise<string[]> {
  const unfit = (await Promise.all([checkNttManager(hub), checkNttManager(spoke)])).flat();
  if (unfit.length > 0) return unfit;
  const modes = [checkMode(hub, "locking"), checkMode(spoke, "burning")];
  return (await Promise.all([...modes, checkNttTrust(hub, spoke), checkNttTrust(spoke, hub)])).flat();
}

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

/** Reads every setting that a request and its refund depend on, and gives one sentence for each that is wrong. */
export async function checkPeers(hub: HubEnd, spoke: SpokeEnd): Promise<string[]> {
  return (await Promise.all([checkNttPeers(hub, spoke), checkCore(hub, spoke), checkSpoke(hub, spoke)])).flat();
}
