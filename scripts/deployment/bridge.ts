// Joins deployments to Wormhole and NTT contracts that exist already, and to each other.
import { type Address, erc20Abi, formatEther, pad, zeroAddress } from "viem";
import { getCode, readContract } from "viem/actions";
import { coreBridgeAbi, nttManagerAbi } from "../../relayer/bridge/abi.ts";
import { checkGuardianNetwork } from "../../relayer/bridge/check-guardian.ts";
import { checkNttManager, checkNttPeers, peersOf } from "../../relayer/bridge/check-ntt.ts";
import { checkPeers } from "../../relayer/bridge/check-peers.ts";
import { checkBacking, checkMinting, supplyOf } from "../../relayer/bridge/check-token.ts";
import type { BridgeEnd } from "../../relayer/bridge/ends.ts";
import { pushCoreAbi } from "../../sdk/generated/abi.ts";
import { resume } from "./journal.ts";
import { type ContractName, contractOf } from "./record.ts";
import { assertSameChain, type Run } from "./run.ts";
import { addressOf, callAs, readAddress } from "./steps.ts";

interface BridgeChoices {
  wormhole: Address;
  nttManager: Address;
  /** Wormhole's Executor, which only a spoke uses. */
  executor?: Address;
  /** Allows another NTT manager than the recorded one. */
  replace?: boolean;
}

function refuse(headline: string, problems: string[]): void {
  if (problems.length > 0) throw new Error([headline, ...problems].join("\n  "));
}

/** Has the owner call `setter`, unless `getter` gives those values already. The getter's arguments are the `key`. */
async function ensure(
  run: Run,
  name: ContractName,
  { getter, setter, key = [] }: { getter: string; setter: string; key?: number[] },
  values: (string | number)[],
): Promise<void> {
  const { abi } = await run.artifact(contractOf(run.record, name));
  const found = await readContract(run.client, { address: addressOf(run, name), abi, functionName: getter, args: key });
  const current = [found].flat().map((value) => String(value).toLowerCase());
  if (values.every((value, index) => String(value).toLowerCase() === current[index])) return;
  await callAs(run, await readAddress(run, name, "owner"), name, setter, [...key, ...values]);
}

/** The contracts refuse a manager that could repeat a transfer's digest too, but only after the minter has changed. */
async function assertSuccessor({ client, nttManager, token }: BridgeEnd, earlier: Address): Promise<void> {
  const count = (address: Address): Promise<bigint> =>
    readContract(client, { address, abi: nttManagerAbi, functionName: "nextMessageSequence" });
  const [sent, next] = await Promise.all([count(earlier), count(nttManager)]);
  if (next < sent) {
    const peers = await peersOf({ client, nttManager });
    const same = [...(await peersOf({ client, nttManager: earlier }))].filter(
      ([chain, peer]) => (peers.get(chain) ?? peer) === peer,
    );
    refuse(
      `The old manager has sent ${sent} transfers, and the new one ${next}. It would repeat their ids, and tokens would be lost. ` +
        "Replace the managers of both chains and make the new ones peers first, or let the new one catch up.",
      same.map(([chain]) => `Its peer on Wormhole chain ${chain} is not a new manager.`),
    );
  }

  const balance = (holder: Address): Promise<bigint> =>
    readContract(client, { address: token, abi: erc20Abi, functionName: "balanceOf", args: [holder] });
  const [locked, moved] = await Promise.all([balance(earlier), balance(nttManager)]);
  const locks = (await readContract(client, { address: earlier, abi: nttManagerAbi, functionName: "getMode" })) === 0;
  if (locks && locked > moved) {
    throw new Error(
      `The old manager has locked ${formatEther(locked)} PUSH, which back the spokes' tokens, and the new one has ${formatEther(moved)}. ` +
        "Bring the spokes' tokens home first, or send the new manager as much.",
    );
  }
}

/** Checks and records one chain's Wormhole contracts, and gives them to a hub's Core or a spoke's token. */
export async function bridge(run: Run, { wormhole, nttManager, executor, replace }: BridgeChoices): Promise<void> {
  await assertSameChain(run);
  await resume(run);
  const { client, record } = run;
  const { chainId, contracts, plan } = record;

  const request = { address: wormhole, abi: coreBridgeAbi, functionName: "chainId" } as const;
  const wormholeChainId = await readContract(client, request).catch((cause) => {
    throw new Error(`No core bridge answers at ${wormhole} on chain ${chainId}. Check --wormhole.`, { cause });
  });
  const end = { client, chainId, wormholeChainId, wormhole, nttManager, token: addressOf(run, "token") };
  refuse("The NTT manager does not fit this deployment. Check --ntt-manager.", await checkNttManager(end));
  if (executor && !(await getCode(client, { address: executor }))) {
    throw new Error(`There is no contract at ${executor} on chain ${chainId}. Check --executor.`);
  }

  const earlier = contracts.nttManager?.address;
  if (earlier && BigInt(earlier) !== BigInt(nttManager)) {
    if (!replace) {
      throw new Error(
        `Chain ${chainId} uses the NTT manager ${earlier}, and transfers on their way to it would be stranded. ` +
          "Deliver them all, then run this again with --replace.",
      );
    }
    await assertSuccessor(end, earlier);
  }

  record.wormholeChainId = wormholeChainId;
  contracts.wormhole = { address: wormhole };
  contracts.nttManager = { address: nttManager };
  if (executor) contracts.executor = { address: executor };
  else delete contracts.executor;
  run.save?.();

  if (plan.kind === "hub") await ensure(run, "core", { getter: "bridge", setter: "setBridge" }, [wormhole, nttManager]);
  else if (!plan.token) await ensure(run, "token", { getter: "minter", setter: "setMinter" }, [nttManager]);
  else run.log?.(`Let ${nttManager} mint and burn the token ${plan.token} before you run connect.`);
}

function endOf(run: Run): BridgeEnd {
  const { chainId, name, wormholeChainId, contracts } = run.record;
  const { wormhole, nttManager } = contracts;
  if (!wormholeChainId || !wormhole || !nttManager) {
    throw new Error(`The record of ${name} has no Wormhole contracts. Run the bridge command on that network first.`);
  }
  const addresses = { wormhole: wormhole.address, nttManager: nttManager.address, token: addressOf(run, "token") };
  return { client: run.client, chainId, wormholeChainId, ...addresses };
}

interface ConnectChoices {
  /** A guardian endpoint to check. */
  guardianUrl?: string;
  /** The PUSH that exists on the other peers of the hub's NTT manager, in its smallest unit. */
  otherSupply?: bigint;
}

/** What the hub has locked backs all its spokes together, so tokens that are older than a connection may look backed. */
async function assertOnlyPeer(hub: BridgeEnd & { core: Address }, spoke: BridgeEnd): Promise<void> {
  const request = { address: hub.core, abi: pushCoreAbi, functionName: "peer", args: [spoke.wormholeChainId] } as const;
  const [, , token] = await readContract(hub.client, request);
  const supply = await supplyOf(spoke);
  if (BigInt(token) === BigInt(spoke.token) || supply === 0n || (await peersOf(hub)).size === 1) return;
  throw new Error(
    `${formatEther(supply)} PUSH exist on chain ${spoke.chainId} already, and the hub's NTT manager has other peers. ` +
      "To compare with what it has locked, add up their tokens' totalSupply and give that as --other-supply.",
  );
}

/** Makes a hub's Core and a spoke's Comm peers. Gives what still disagrees, such as all that was only proposed. */
export async function connectSpoke(hubRun: Run, spokeRun: Run, choices: ConnectChoices = {}): Promise<string[]> {
  const hub = { ...endOf(hubRun), core: addressOf(hubRun, "core") };
  const spoke = { ...endOf(spokeRun), comm: addressOf(spokeRun, "comm") };
  for (const run of [hubRun, spokeRun]) {
    await assertSameChain(run);
    await resume(run);
  }
  const { guardianUrl, otherSupply } = choices;
  refuse(
    "NTT cannot carry PUSH between these chains. Mend that with its tools first.",
    await checkNttPeers(hub, spoke),
  );
  const faults = await Promise.all([checkMinting(spoke), checkBacking(hub, [spoke], otherSupply)]);
  refuse("The spoke's token cannot stand for the hub's.", faults.flat());
  if (otherSupply === undefined) await assertOnlyPeer(hub, spoke);
  if (guardianUrl) refuse("Check --guardian.", await checkGuardianNetwork(guardianUrl, hub));

  // The hub goes first, so that it knows the spoke by the time that the spoke can send a request.
  const peer = { getter: "peer", setter: "setPeer", key: [spoke.wormholeChainId] };
  await ensure(hubRun, "core", peer, [spoke.chainId, pad(spoke.comm), pad(spoke.token)]);
  if (hubRun.proposals.length > 0) return checkPeers(hub, spoke);

  const executor = spokeRun.record.contracts.executor?.address ?? zeroAddress;
  const route = [spoke.token, spoke.wormhole, spoke.nttManager, executor, hub.wormholeChainId, hub.core];
  await ensure(spokeRun, "comm", { getter: "bridge", setter: "setBridge" }, route);
  return checkPeers(hub, spoke);
}
