// A release's contracts on a Hardhat network. `ethers` is that network's.
import { Contract, ContractFactory } from "ethers";
import { feeStakingAbi, pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";
import type { Release } from "./releases.ts";

const CURRENT_ABIS = { PushComm: pushCommAbi, PushCore: pushCoreAbi, FeeStaking: feeStakingAbi };

export type Upgradeable = keyof typeof CURRENT_ABIS;

/** Deploys the released implementation behind a proxy, initialised with `args`. The result has the released ABI. */
export async function deployReleased(ethers, release: Release, name: Upgradeable, args: unknown[]): Promise<Contract> {
  const [deployer] = await ethers.getSigners();
  const { abi, bytecode } = release.contract(name);
  const implementation = await new ContractFactory(abi, bytecode, deployer).deploy();
  const initialize = implementation.interface.encodeFunctionData("initialize", args);
  const proxy = await ethers.deployContract("ERC1967Proxy", [implementation, initialize]);
  return new Contract(proxy.target, abi, deployer);
}

/** Has its owner upgrade a proxy to this checkout's build. Gives the proxy with today's ABI, and its implementation. */
export async function upgradeToCurrent(ethers, proxy: Contract, name: Upgradeable) {
  const owner = await ethers.getSigner(await proxy.owner());
  const implementation = await ethers.deployContract(name);
  const migration = implementation.interface.getFunction("migrate")?.selector ?? "0x";
  await proxy.connect(owner).upgradeToAndCall(implementation, migration);
  return { proxy: new Contract(proxy.target, CURRENT_ABIS[name], owner), implementation };
}
