import { readFileSync } from "node:fs";
import solc from "solc";
import type { Abi, Hex } from "viem";

/** Compiles the two-of-three ERC-1271 wallet, which `npm run build` leaves out with the other test contracts. */
export function compileThresholdWallet(): { abi: Abi; bytecode: Hex } {
  const content = readFileSync(new URL("../contracts/doubles/ThresholdWallet.sol", import.meta.url), "utf8");
  const input = {
    language: "Solidity",
    sources: { wallet: { content } },
    settings: {
      evmVersion: "cancun",
      outputSelection: { wallet: { ThresholdWallet: ["abi", "evm.bytecode.object"] } },
    },
  };
  const read = (path: string) => ({ contents: readFileSync(new URL(import.meta.resolve(path)), "utf8") });
  const { contracts, errors } = JSON.parse(solc.compile(JSON.stringify(input), { import: read }));
  if (!contracts) throw new Error(`ThresholdWallet does not compile: ${JSON.stringify(errors)}`);
  const { abi, evm } = contracts.wallet.ThresholdWallet;
  return { abi, bytecode: `0x${evm.bytecode.object}` };
}
