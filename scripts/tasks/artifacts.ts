import { readFileSync } from "node:fs";
import { join } from "node:path";
import { assertUpgradeSafe, getStorageLayout, getVersion, withValidationDefaults } from "@openzeppelin/upgrades-core";
import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import type { Abi, Hex } from "viem";
import { takeTurn } from "../build/lock.ts";
import { PROXIES } from "../deployment/record.ts";
import type { Run } from "../deployment/run.ts";

/** Compiles what is stale, and gives a reader of artifacts that refuses an implementation unfit for a UUPS proxy. */
export async function buildArtifacts(hre: HardhatRuntimeEnvironment): Promise<Run["artifact"]> {
  // Hardhat rewrites its cache through one temporary file, so of two commands that build at once, one fails.
  await using _turn = await takeTurn(join(hre.config.paths.cache, "build-contracts"));
  await hre.tasks.getTask("build").run({ quiet: true, noTests: true });
  // OpenZeppelin's plugin writes this at each compilation, with the ERC-7201 namespaces that solc's layout omits.
  const validations = JSON.parse(readFileSync(join(hre.config.paths.cache, "validations.json"), "utf8"));

  return async (contract) => {
    const { abi, bytecode } = await hre.artifacts.readArtifact(contract);
    const artifact = { abi: abi as Abi, bytecode: bytecode as Hex };
    if (!Object.values<string>(PROXIES).includes(contract)) return artifact;
    const version = getVersion(bytecode);
    assertUpgradeSafe(validations, version, withValidationDefaults({ kind: "uups" }));
    return { ...artifact, layout: getStorageLayout(validations, version) };
  };
}
