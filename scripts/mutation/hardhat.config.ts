import { join } from "node:path";
import { defineConfig } from "hardhat/config";
import config, { compiler } from "../../hardhat.config.ts";
import { COPY, WORK } from "./copy.ts";
import { CREATION_GAS } from "./switch.ts";

export default defineConfig({
  plugins: config.plugins?.filter(({ id }) => /ethers|helpers/.test(id)),
  networks: { default: { type: "edr-simulated", blockGasLimit: CREATION_GAS, transactionGasCap: false } },
  solidity: {
    compilers: [{ ...compiler, settings: { evmVersion: compiler.settings.evmVersion } }],
    npmFilesToBuild: ["@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol"],
  },
  paths: { sources: COPY, tests: join(WORK, "tests"), artifacts: join(WORK, "artifacts"), cache: join(WORK, "cache") },
});
