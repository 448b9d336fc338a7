import { parseEther } from "viem";
import { bridge, connectSpoke } from "../scripts/deployment/bridge.ts";
import { deploy } from "../scripts/deployment/deploy.ts";
import { newRecord, type Plan } from "../scripts/deployment/record.ts";
import type { Artifact, Run } from "../scripts/deployment/run.ts";
import { addressOf } from "../scripts/deployment/steps.ts";
import { roles } from "./accounts.ts";
import type { LocalChain } from "./chains.ts";
import type { DeployedChain, DeployedChains } from "./deployed.ts";
import { fundAccounts } from "./funding.ts";
import { ERC1967Proxy, FeeStaking, PushComm, PushCore, PushToken, SpokeToken } from "./generated/contracts.ts";
import { deployWormhole, peerNtt, type Sender } from "./wormhole/deploy.ts";

const ARTIFACTS: Record<string, Artifact> = { ERC1967Proxy, FeeStaking, PushComm, PushCore, PushToken, SpokeToken };
const SUPPLY = parseEther("100000000");

const { owner, admin } = roles;

const ownerOn = ({ client }: LocalChain): Sender => ({ client, account: owner.address });

/** Gives the deployment routines their bytecode, with no compiler. */
export async function artifact(name: string): Promise<Artifact> {
  const found = ARTIFACTS[name];
  if (!found) throw new Error(`The devnet has no bytecode for ${name}.`);
  return found;
}

/** Runs the routine that deploys to public chains. The record stays in memory, since a devnet is never resumed. */
async function deployAs(kind: Plan["kind"], chain: LocalChain): Promise<Run> {
  const run: Run = {
    client: chain.client,
    signer: owner,
    record: newRecord(chain.chainId, chain.name, {
      kind,
      deployer: owner.address,
      owner: owner.address,
      admin: admin.address,
      governance: admin.address,
      supply: kind === "hub" ? SUPPLY.toString() : undefined,
    }),
    confirmations: 1,
    proposals: [],
    artifact,
  };
  await deploy(run);
  return run;
}

/** Deploys Belfry's contracts and Wormhole's on one chain. */
async function deployChain(kind: Plan["kind"], local: LocalChain): Promise<{ chain: DeployedChain; run: Run }> {
  const { client, wormholeChainId } = local;
  // Addresses follow from nonces. Distinct ones expose code that takes one chain's address to another.
  await client.setNonce({ address: owner.address, nonce: wormholeChainId * 1000 });
  const run = await deployAs(kind, local);
  const token = { address: addressOf(run, "token"), abi: PushToken.abi };
  const comm = { address: addressOf(run, "comm"), abi: PushComm.abi };

  const mode = kind === "hub" ? "locking" : "burning";
  const contracts = await deployWormhole(ownerOn(local), { wormholeChainId, token: token.address, mode });
  await bridge(run, { wormhole: contracts.wormhole.address, nttManager: contracts.nttManager.address });
  return { chain: { ...local, ...contracts, token, comm }, run };
}

/** Makes the first chain the hub and the others its spokes, joined by Wormhole and NTT, and funds the accounts. */
export async function deployContracts([first, second, third]: [
  LocalChain,
  LocalChain,
  LocalChain,
]): Promise<DeployedChains> {
  const [hub, spokeA, spokeB] = await Promise.all([
    deployChain("hub", first),
    deployChain("spoke", second),
    deployChain("spoke", third),
  ]);
  for (const spoke of [spokeA, spokeB]) {
    await Promise.all([
      peerNtt(ownerOn(hub.chain), hub.chain, spoke.chain),
      peerNtt(ownerOn(spoke.chain), spoke.chain, hub.chain),
    ]);
    const problems = await connectSpoke(hub.run, spoke.run);
    if (problems.length > 0) throw new Error(`The devnet's peers disagree.\n${problems.join("\n")}`);
  }

  const core = { address: addressOf(hub.run, "core"), abi: PushCore.abi };
  const staking = { address: addressOf(hub.run, "staking"), abi: FeeStaking.abi };
  const chains: DeployedChains = [{ ...hub.chain, core, staking }, spokeA.chain, spokeB.chain];
  await fundAccounts(chains);
  return chains;
}
