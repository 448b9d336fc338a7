// Loaded into a relayer with `--import=<this file>?<name>`, it breaks one guarantee there for the simulation to find.
import { readFileSync } from "node:fs";
import { registerHooks } from "node:module";

const BREAKS = new Map([
  ["rollback", { file: "history/history.ts", sound: "await withdrawNotifications(trx, tail)", broken: "[]" }],
  ["retry", { file: "transports/webpush/result.ts", sound: 'outcome: "retry"', broken: 'outcome: "rejected"' }],
]);

const name = new URL(import.meta.url).search.slice(1);
const chosen = BREAKS.get(name);
if (!chosen) throw new Error(`There is no break called "${name}". Use one of: ${[...BREAKS.keys()].join(", ")}.`);

const target = new URL(`../../relayer/${chosen.file}`, import.meta.url);
const source = readFileSync(target, "utf8");
if (!source.includes(chosen.sound)) {
  throw new Error(`relayer/${chosen.file} no longer contains \`${chosen.sound}\`. Update ${import.meta.filename}.`);
}

registerHooks({
  load(url, context, nextLoad) {
    const loaded = nextLoad(url, context);
    return url === target.href ? { ...loaded, source: source.replaceAll(chosen.sound, chosen.broken) } : loaded;
  },
});
