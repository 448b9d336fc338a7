import { fileURLToPath } from "node:url";
import hardhatEthers from "@nomicfoundation/hardhat-ethers";
import hardhatChaiMatchers from "@nomicfoundation/hardhat-ethers-chai-matchers";
import hardhatKeystore from "@nomicfoundation/hardhat-keystore";
import hardhatMocha from "@nomicfoundation/hardhat-mocha";
import hardhatNetworkHelpers from "@nomicfoundation/hardhat-network-helpers";
import hardhatVerify from "@nomicfoundation/hardhat-verify";
import hardhatUpgrades from "@openzeppelin/hardhat-upgrades";
import { configVariable, defineConfig } from "hardhat/config";
import { networks } from "./scripts/networks.ts";
import { tasks } from "./scripts/tasks/index.ts";

// One profile for tests, the devnet and production, so that what is tested is what is deployed.
// The compiler comes from npm: the lockfile pins it, and a build downloads nothing.
export const compiler = {
  version: "0.8.39",
  path: fileURLToPath(import.meta.resolve("solc/soljson.js")),
  settings: { evmVersion: "cancun", optimizer: { enabled: true, runs: 200 } },
};

// Core fits EIP-170's size limit only through the IR pipeline, which is too slow to use for everything.
const profile = {
  compilers: [compiler],
  overrides: { "contracts/PushCore.sol": { ...compiler, settings: { ...compiler.settings, viaIR: true } } },
};

export default defineConfig({
  plugins: [
    hardhatEthers,
    hardhatChaiMatchers,
    hardhatMocha,
    hardhatNetworkHelpers,
    hardhatUpgrades,
    hardhatKeystore,
    hardhatVerify,
  ],
  tasks,
  networks,
  verify: { etherscan: { apiKey: configVariable("ETHERSCAN_API_KEY") } },
  solidity: {
    profiles: { default: profile, production: profile },
    npmFilesToBuild: ["@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol"],
  },
  paths: { sources: ["contracts", "devnet/wormhole"], tests: "test/contracts" },
  test: {
    solidity: {
      // Seeded, so that a failure in CI is the same failure on a laptop. Invariant runs use this seed too.
      fuzz: { seed: "0xbe1f" },
      invariant: { runs: 24, depth: 200, failOnRevert: true },
    },
  },
});
