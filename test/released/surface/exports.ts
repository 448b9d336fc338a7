import { existsSync, globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { API, SymbolFlags } from "typescript/sync";
import { ROOT } from "../releases.ts";
import type { Names } from "./compare.ts";

/** What a dApp's own contracts import. The other folders hold the parts that Comm and Core are made of. */
const SOLIDITY = "contracts/{.,interfaces,libraries}/*.sol";

/** The package's commands and entries, what each entry exports, and the members of the exported types. */
export function exportNames(): Names {
  const { exports, bin } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const names: Names = {};
  for (const command of Object.keys(bin)) names[`bin ${command}`] = [];
  for (const file of globSync(SOLIDITY, { cwd: ROOT }).sort()) names[`belfry/${file}`] = [];

  const typed = new Map<string, string>();
  for (const [path, target] of Object.entries(exports)) {
    const entry = `belfry${path.slice(1)}`;
    const files = typeof target === "string" ? [target] : Object.values(target);
    names[entry] = files.every((file) => file.includes("*") || existsSync(join(ROOT, file))) ? ["resolves"] : [];
    if (target.types) typed.set(entry, join(ROOT, target.types));
  }

  const api = new API({ cwd: ROOT });
  try {
    const program = api.createProgram([...typed.values()], { strict: true, skipLibCheck: true, types: [] });
    const { checker } = program.getProject();
    for (const [entry, file] of typed) {
      for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))) {
        const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
        const name = `${entry} ${exported.name}`;
        const [isValue, isType] = [symbol.flags & SymbolFlags.Value, symbol.flags & SymbolFlags.Type];
        names[name] = [...(isValue ? ["value"] : []), ...(isType ? ["type"] : [])];
        if (!isType) continue;
        for (const member of checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol))) {
          // What a type inherits from Error, String or HTMLElement is not ours to keep.
          if (
            member.declarations?.some(({ path }) => path.includes("/dist/lib/") && !path.includes("/node_modules/"))
          ) {
            names[name].push(`.${member.name}`);
          }
        }
      }
    }
  } finally {
    api.close();
  }
  return names;
}
