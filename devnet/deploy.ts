import { type Abi, encodeFunctionData, type Hex, parseEther } from "viem";
import { accounts, roles } from "./accounts.ts";
import type { LocalChain } from "./chains.ts";
import { ERC1967Proxy, PushComm, PushCore, PushToken } from "./generated/contracts.ts";
import { type Contract, deploy, mined, write } from "./transactions.ts";

const SUPPLY = parseEther("100000000");
const ALLOWANCE = parseEther("100000");

export interface DeployedChain extends LocalChain {
  comm: Contract<typeof PushComm.abi>;
  token: Contract<typeof PushToken.abi>;
}

export interface Hub extends DeployedChain {
  core: Contract<typeof PushCore.abi>;
}

export type DeployedChains = [hub: Hub, spokeA: DeployedChain, spokeB: DeployedChain];

const { owner, admin } = roles;

async function deployBehindProxy<ContractAbi extends Abi>(
  chain: LocalChain,
  { abi, bytecode }: { abi: ContractAbi; bytecode: Hex },
  initializeArgs: unknown[],
): Promise<Contract<ContractAbi>> {
  const implementation = await deploy(chain, owner, { abi: abi as Abi, bytecode }, []);
  const initialize = encodeFunctionData({ abi: abi as Abi, functionName: "initialize", args: initializeArgs });
  const { address } = await deploy(chain, owner, ERC1967Proxy, [implementation.address, initialize]);
  return { address, abi };
}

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

async function deploySpoke(chain: LocalChain): Promise<DeployedChain> {
  const token = await deploy(chain, owner, PushToken, [owner.address, SUPPLY]);
  const comm = await deployBehindProxy(chain, PushComm, [owner.address, admin.address, chain.name]);
  await fund(chain, token);
  return { ...chain, comm, token };
}

async function deployHub(chain: LocalChain): Promise<Hub> {
  const { comm, token } = await deploySpoke(chain);
  const core = await deployBehindProxy(chain, PushCore, [owner.address, admin.address, token.address, comm.address]);
  await write(chain, admin, comm, "setEPNSCoreAddress", [core.address]);
  return { ...chain, comm, token, core };
}

/** Puts a token and a Comm on every chain and Core on the first, and funds the accounts. */
export function deployContracts([hub, spokeA, spokeB]: [LocalChain, LocalChain, LocalChain]): Promise<DeployedChains> {
  return Promise.all([deployHub(hub), deploySpoke(spokeA), deploySpoke(spokeB)]);
}
