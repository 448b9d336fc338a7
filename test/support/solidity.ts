import { readFileSync } from "node:fs";
import solc from "solc";
import type { Abi, Hex } from "viem";

/** Compiles a test's own contracts, which `npm run build` leaves out, and gives a function that looks one up. */
export function compile(file: URL): (name: string) => { abi: Abi; bytecode: Hex } {
  const input = {
    language: "Solidity",
    sources: { file: { content: readFileSync(file, "utf8") } },
    settings: { evmVersion: "cancun", outputSelection: { file: { "*": ["abi", "evm.bytecode.object"] } } },
  };
  const read = (path: string) => ({ contents: readFileSync(new URL(import.meta.resolve(path)), "utf8") });
  const { contracts, errors } = JSON.parse(solc.compile(JSON.stringify(input), { import: read }));
  if (!contracts) throw new Error(`${file} does not compile: ${JSON.stringify(errors)}`);
  return (name) => ({ abi: contracts.file[name].abi, bytecode: `0x${contracts.file[name].evm.bytecode.object}` });
}
