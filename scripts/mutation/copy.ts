import { cpSync, globSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { parse } from "./ast.ts";
import { type Mutant, mutate } from "./mutants.ts";

export const WORK = "cache/mutation";
export const COPY = join(WORK, "sources");

/** It builds text, and has neither a caller nor an amount. */
const UNCHANGED = "contracts/libraries/";

/** Writes a copy of the contracts, and of the tests' doubles, that has every mutant in it. */
export function writeCopy(): Mutant[] {
  rmSync(COPY, { recursive: true, force: true });
  for (const folder of ["contracts", "test/contracts/doubles"]) cpSync(folder, join(COPY, folder), { recursive: true });
  cpSync(join(import.meta.dirname, "Switch.sol"), join(COPY, "Switch.sol"));

  const mutants: Mutant[] = [];
  const { sources, byId } = parse(globSync("contracts/**/*.sol").sort());
  for (const source of sources.filter(({ path }) => !path.startsWith(UNCHANGED))) {
    const switchImport = `import "./${relative(dirname(source.path), "Switch.sol")}";\n`;
    writeFileSync(join(COPY, source.path), mutate(source, byId, mutants) + switchImport, "latin1");
  }
  return mutants;
}
