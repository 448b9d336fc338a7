import { configVariable } from "hardhat/config";
import type { HttpNetworkUserConfig } from "hardhat/types/config";

const CHAIN_IDS = {
  ethereum: 1,
  sepolia: 11155111,
  base: 8453,
  "base-sepolia": 84532,
  arbitrum: 42161,
  "arbitrum-sepolia": 421614,
  optimism: 10,
  "optimism-sepolia": 11155420,
  polygon: 137,
  "polygon-amoy": 80002,
  // Whichever chain its URL leads to.
  custom: undefined,
};

/** Each network reads its URL from a variable such as BASE_SEPOLIA_RPC_URL, in the environment or the keystore. */
export const networks = Object.fromEntries(
  Object.entries(CHAIN_IDS).map(([name, chainId]): [string, HttpNetworkUserConfig] => {
    const url = configVariable(`${name.toUpperCase().replace("-", "_")}_RPC_URL`);
    return [name, { type: "http", chainId, url, accounts: [configVariable("DEPLOYER_PRIVATE_KEY")] }];
  }),
);
