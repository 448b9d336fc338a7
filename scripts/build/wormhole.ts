import { runInNewContext } from "node:vm";
import { artifactExport, type Compiled, readArtifact, writeModule } from "./modules.ts";
import type { BuildStep } from "./stale.ts";
import { openTarball } from "./tarball.ts";

const OUT = "devnet/generated/wormhole.ts";

// These are read and not installed: the first brings 500 MB of dependencies, and the second needs an older SDK.
export const PACKAGES = [
  {
    spec: "@certusone/wormhole-sdk@0.10.18",
    file: "certusone-wormhole-sdk-0.10.18.tgz",
    integrity: "sha512-VuN4AGB018ELkzTT/jN+yWgE6TWqXsHilxxCVWqGctzow2hKSFd8ADUhxhHigies436rS0vPvrgXi6m0J1+Ecw==",
    factories: "lib/esm/ethers-contracts/factories",
    contracts: ["Implementation", "Setup", "Wormhole"],
  },
  {
    spec: "@wormhole-foundation/sdk-evm-ntt@4.0.17",
    file: "wormhole-foundation-sdk-evm-ntt-4.0.17.tgz",
    integrity: "sha512-8jNertyFPQeS9FTbEXlOxjjaLvzgd5XOxddsGV3BnXcohRG+07pFfVXo1K9Crj2QeZUPERA+oAJ3QNPYIthP9w==",
    factories: "dist/esm/ethers-contracts/2_0_0/factories",
    contracts: ["NttManager", "WormholeTransceiver"],
  },
];

/** A TypeChain factory holds its ABI as a JavaScript literal, which is not JSON, and then its bytecode. */
export function parseFactory(name: string, source: string): Compiled {
  const [, literal, bytecode] = /^const _abi = (\[.*^\]);\s+const _bytecode = "(.*?)";/ms.exec(source) ?? [];
  if (!literal || !bytecode)
    throw new Error(`The factory of ${name} has no ABI and bytecode where TypeChain puts them.`);
  return { abi: runInNewContext(literal), bytecode };
}

/** Writes Wormhole's own bytecode, and the codec library that it links to, as a typed module. */
export const wormhole: BuildStep = {
  name: "Wormhole artifacts",
  inputs: ["devnet/wormhole/*.sol", "hardhat.config.ts", "scripts/build/{wormhole,modules}.ts"],
  outputs: [OUT],
  async run() {
    const exports = [artifactExport("TransceiverStructs", readArtifact("TransceiverStructs"))];
    for (const { factories, contracts, ...tarball } of PACKAGES) {
      const read = await openTarball(tarball, "cache/tarballs");
      for (const name of contracts) {
        exports.push(artifactExport(name, parseFactory(name, await read(`${factories}/${name}__factory.js`))));
      }
    }
    writeModule(OUT, exports);
  },
};
