import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Hex } from "viem";

export const ROOT = join(import.meta.dirname, "../..");

export interface CompiledContract {
  /** Human-readable: ethers takes it as it is, and viem through `parseAbi`. */
  abi: string[];
  bytecode: Hex;
}

/** What one release left in its folder. */
export class Release {
  readonly name: string;
  readonly folder: string;

  constructor(number: number) {
    this.name = `format-${number}`;
    this.folder = join(import.meta.dirname, this.name);
  }

  path(file: string): string {
    return join(this.folder, file);
  }

  json(file: string) {
    return JSON.parse(readFileSync(this.path(file), "utf8"));
  }

  /**
   * A contract as this release compiled it.
   *
   * @example
   * const { abi, bytecode } = release.contract("PushCore");
   * const implementation = await new ContractFactory(abi, bytecode, signer).deploy();
   */
  contract(name: string): CompiledContract {
    const found = this.json("contracts.json")[name];
    if (!found) throw new Error(`The release ${this.name} has no contract named ${name}.`);
    return found;
  }
}

/** Oldest first. */
export const releases = globSync("format-*", { cwd: import.meta.dirname }).map((_, index) => new Release(index + 1));
