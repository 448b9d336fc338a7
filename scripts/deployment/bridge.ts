// Joins deployments to Wormhole and NTT contracts that exist already, and to each other.
import { type Address, pad, zeroAddress } from "viem";
import { getCode, readContract } from "viem/actions";
import { coreBridgeAbi } from "../../relayer/bridge/abi.ts";
import { type BridgeEnd, checkNttManager, checkNttPeers, checkPeers } from "../../relayer/bridge/check-peers.ts";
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
  if (earlier && BigInt(earlier) !== BigInt(nttManager) && !replace) {
    throw new Error(
      `Chain ${chainId} uses the NTT manager ${earlier}, and transfers on their way to it would be stranded. ` +
        "Deliver them all, then run this again with --replace.",
    );
  }

  record.wormholeChainId = wormholeChainId;
  contracts.wormhole = { address: wormhole };
  contracts.nttManager = { address: nttManager };
  if (executor) contracts.executor = { address: executor };
  else delete contracts.executor;
  run.save?.();

  if (plan.kind === "hub") await ensure(run, "core", { getter: "bridge", setter: "setBridge" }, [wormhole, nttManager]);
  else if (!plan.token) await ensure(run, "token", { getter: "minter", setter: "setMinter" }, [nttManager]);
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

/** Makes a hub's Core and a spoke's Comm peers. Gives what still disagrees, such as all that was only proposed. */
export async function connectSpoke(hubRun: Run, spokeRun: Run): Promise<string[]> {
  const hub = { ...endOf(hubRun), core: addressOf(hubRun, "core") };
  const spoke = { ...endOf(spokeRun), comm: addressOf(spokeRun, "comm") };
  for (const run of [hubRun, spokeRun]) {
    await assertSameChain(run);
    await resume(run);
  }
  refuse("The NTT deployments are not peers. Mend that with Wormhole's tools first.", await checkNttPeers(hub, spoke));

  // The hub goes first, so that it knows the spoke by the time that the spoke can send a request.
  const peer = { getter: "peer", setter: "setPeer", key: [spoke.wormholeChainId] };
  await ensure(hubRun, "core", peer, [spoke.chainId, pad(spoke.comm), pad(spoke.token)]);
  if (hubRun.proposals.length > 0) return checkPeers(hub, spoke);

  const executor = spokeRun.record.contracts.executor?.address ?? zeroAddress;
  const route = [spoke.token, spoke.wormhole, spoke.nttManager, executor, hub.wormholeChainId, hub.core];
  await ensure(spokeRun, "comm", { getter: "bridge", setter: "setBridge" }, route);
  return checkPeers(hub, spoke);
}
