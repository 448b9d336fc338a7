import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { registerHooks } from "node:module";
import { dirname, extname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseJson } from "../../sdk/json.ts";
import { isFields } from "../../sdk/text.ts";
import { encodingOf } from "../../sdk/text-encoding.ts";
import type { RelayerConfig } from "./config.ts";
import { loadEnvFile } from "./env-file.ts";
import { settingsFrom } from "./environment.ts";
import { readTextFile } from "./text-file.ts";
import { noteVariablesIn } from "./variables.ts";

/**
 * Reads a config file: JSON, or a TypeScript or JavaScript module with a default export.
 * A `.env` file beside it fills in the variables that the environment lacks, and the environment has the last word on
 * where to listen. `startRelayer` checks the result.
 */
export async function loadConfig(path: string): Promise<RelayerConfig> {
  if (!existsSync(path)) throw new Error(noConfigAt(path));
  loadEnvFile(join(dirname(path), ".env"));

  const config =
    extname(path).toLowerCase() === ".json" ? parseJson(readTextFile(path), path) : await importDefault(path);
  if (!isFields(config)) throw new Error(`${path} must hold an object. In a module, write: export default { … };`);
  for (const chain of Array.isArray(config.chains) ? config.chains : []) {
    if (isFields(chain) && typeof chain.deployment === "string")
      chain.deployment = resolve(dirname(path), chain.deployment);
  }
  const { branding } = config;
  for (const key of ["logo", "icon"]) {
    // A URL is left for the check to refuse.
    if (isFields(branding) && typeof branding[key] === "string" && !/^\w{2,}:/.test(branding[key]))
      branding[key] = resolve(dirname(path), branding[key]);
  }
  return { ...config, ...settingsFrom(process.env) } as unknown as RelayerConfig;
}

export function noConfigAt(path: string): string {
  return `There is no config file at ${resolve(path)}. Run \`belfry init\` to write one, or name yours with --config.`;
}

async function importDefault(path: string): Promise<unknown> {
  if (encodingOf(readFileSync(path)) !== "utf-8") throw new Error(`${path} is saved as UTF-16. Save it as UTF-8.`);
  // Node keeps a module by its URL, and `belfry dev` loads the file again when it has changed.
  const url = `${pathToFileURL(realpathSync(path)).href}?${statSync(path).mtimeMs}`;
  // `npm init` marks a project as CommonJS, in which Node would refuse the config's `export default`.
  const isModule = /^\s*export\s+default\b/m.test(readTextFile(path));
  const format = /ts$/i.test(extname(path)) ? "module-typescript" : "module";
  // The config, and the files of the same project that it imports.
  const sources = new Set([url]);
  const hooks = registerHooks({
    resolve(specifier, context, next) {
      if (isModule && specifier === url) return { url, format, shortCircuit: true };
      try {
        const resolved = next(specifier, context);
        if (specifier.startsWith(".") && sources.has(context.parentURL ?? "")) sources.add(resolved.url);
        return resolved;
      } catch (error) {
        // The config's folder need not have Belfry installed, as in a container or with a global install.
        if (!/^(belfry|viem)(\/|$)/.test(specifier)) throw error;
        return next(specifier, { ...context, parentURL: import.meta.url });
      }
    },
  });
  try {
    return (await import(url)).default;
  } catch (cause) {
    throw new Error(`${path} could not be loaded: ${cause instanceof Error ? cause.message : cause}`, { cause });
  } finally {
    hooks.deregister();
    for (const source of sources) noteVariablesIn(readFileSync(fileURLToPath(source), "utf8"));
  }
}
