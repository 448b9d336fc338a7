// Loaded into a relayer with `--import=<this file>?<names>`, it breaks guarantees there for the simulation to find.
import { readFileSync } from "node:fs";
import { registerHooks } from "node:module";
import { BREAKS } from "./breaks.ts";

const sources = new Map<string, string>();
for (const name of new URL(import.meta.url).search.slice(1).split(",")) {
  const { file, sound, broken } = BREAKS[name];
  const target = new URL(`../../relayer/${file}`, import.meta.url);
  const source = sources.get(target.href) ?? readFileSync(target, "utf8");
  if (!source.includes(sound)) throw new Error(`relayer/${file} no longer contains \`${sound}\`. Update breaks.ts.`);
  sources.set(target.href, source.replaceAll(sound, broken));
}

registerHooks({
  load(url, context, nextLoad) {
    const loaded = nextLoad(url, context);
    return sources.has(url) ? { ...loaded, source: sources.get(url) } : loaded;
  },
});
