import { type Hex, parseEther } from "viem";
import { deploy } from "../scripts/deployment/deploy.ts";
import { newRecord, type Plan } from "../scripts/deployment/record.ts";
import type { Artifact, Run } from "../scripts/deployment/run.ts";
import { addressOf } from "../scripts/deployment/steps.ts";
import { accounts, roles } from "./accounts.ts";
import type { LocalChain } from "./chains.ts";
import { ERC1967Proxy, FeeStaking, PushComm, PushCore, PushToken } from "./generated/contracts.ts";
import { type Contract, mined } from "./transactions.ts";

const ARTIFACTS: Record<string, Artifact> = { ERC1967Proxy, FeeStaking, PushComm, PushCore, PushToken };
const SUPPLY = parseEther("100000000");
const ALLOWANCE = parseEther("100000");

export interface DeployedChain extends LocalChain {
  comm: Contract<typeof PushComm.abi>;
  token: Contract<typeof PushToken.abi>;
}

export interface Hub extends DeployedChain {
  core: Contract<typeof PushCore.abi>;
  staking: Contract<typeof FeeStaking.abi>;
}

export type DeployedChains = [hub: Hub, spokeA: DeployedChain, spokeB: DeployedChain];

const { owner, admin } = roles;

/** Sends every account its PUSH. With nonces and gas given, no transfer has to wait for the one before it. */
async function fund(chain: LocalChain, token: DeployedChain["token"]): Promise<void> {
  const first = await chain.client.getTransactionCount(owner);
  const hashes: Hex[] = [];
  for (const { address } of accounts.filter((account) => account !== owner)) {
    const transfer = { ...token, functionName: "transfer", args: [address, ALLOWANCE] } as const;
    const nonce = first + hashes.length;
    hashes.push(await chain.client.writeContract({ ...transfer, account: owner.address, gas: 200_000n, nonce }));
  }
  for (const hash of hashes) await mined(chain, hash);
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
      supply: SUPPLY.toString(),
    }),
    confirmations: 1,
    proposals: [],
    async artifact(name) {
      const artifact = ARTIFACTS[name];
      if (!artifact) throw new Error(`The devnet has no bytecode for ${name}.`);
      return artifact;
    },
  };
  await chain.inTurn(() => deploy(run));
  return run;
}

async function withFundedAccounts(chain: LocalChain, run: Run): Promise<DeployedChain> {
  const token = { address: addressOf(run, "token"), abi: PushToken.abi };
  await fund(chain, token);
  return { ...chain, token, comm: { address: addressOf(run, "comm"), abi: PushComm.abi } };
}

async function deploySpoke(chain: LocalChain): Promise<DeployedChain> {
  return withFundedAccounts(chain, await deployAs("spoke", chain));
}

async function deployHub(chain: LocalChain): Promise<Hub> {
  const run = await deployAs("hub", chain);
  return {
    ...(await withFundedAccounts(chain, run)),
    core: { address: addressOf(run, "core"), abi: PushCore.abi },
    staking: { address: addressOf(run, "staking"), abi: FeeStaking.abi },
  };
}

/** Puts a token and a Comm on every chain and Core and FeeStaking on the first, and funds the accounts. */
export function deployContracts([hub, spokeA, spokeB]: [LocalChain, LocalChain, LocalChain]): Promise<DeployedChains> {
  return Promise.all([deployHub(hub), deploySpoke(spokeA), deploySpoke(spokeB)]);
}
