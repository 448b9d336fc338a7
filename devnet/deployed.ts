import type { LocalChain } from "./chains.ts";
import type { FeeStaking, PushComm, PushCore, PushToken } from "./generated/contracts.ts";
import type { Contract } from "./transactions.ts";
import type { WormholeContracts } from "./wormhole/deploy.ts";

export interface DeployedChain extends LocalChain, WormholeContracts {
  comm: Contract<typeof PushComm.abi>;
  token: Contract<typeof PushToken.abi>;
}

export interface Hub extends DeployedChain {
  core: Contract<typeof PushCore.abi>;
  staking: Contract<typeof FeeStaking.abi>;
}

export type DeployedChains = [hub: Hub, spokeA: DeployedChain, spokeB: DeployedChain];
