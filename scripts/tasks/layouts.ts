import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { layoutConflict } from "../deployment/layout.ts";
import { PROXIES } from "../deployment/record.ts";
import { action } from "./action.ts";
import { buildArtifacts } from "./artifacts.ts";

function readLayout(path: string): object {
  try {
    return JSON.parse(readFileSync(path, "utf8"));
  } catch (cause) {
    throw new Error(`${path} is not valid JSON. Restore it from version control.`, { cause });
  }
}

export default action(async ({ check, folder }: { check: boolean; folder: string }, hre) => {
  const artifact = await buildArtifacts(hre);
  const directory = resolve(hre.config.paths.root, folder);
  const stale = new Map<string, object>();

  for (const contract of Object.values(PROXIES)) {
    const path = resolve(directory, `${contract}.json`);
    const { layout = {} } = await artifact(contract);
    if (existsSync(path)) {
      const kept = readLayout(path);
      const conflict = layoutConflict(kept, layout);
      if (conflict) throw new Error(`The storage layout of ${contract} is incompatible with ${path}.\n\n${conflict}`);
      // Type ids and line numbers move with any edit, so "the same" means compatible in both directions.
      if (!layoutConflict(layout, kept)) continue;
    }
    stale.set(path, layout);
  }

  if (check && stale.size > 0) throw new Error(`Stale: ${[...stale.keys()].join(", ")}. Run: npm run layouts`);
  mkdirSync(directory, { recursive: true });
  for (const [path, layout] of stale) {
    writeFileSync(path, `${JSON.stringify(layout, null, 2)}\n`);
    console.log(`Wrote ${path}.`);
  }
  console.log("The storage layouts are up to date.");
});
