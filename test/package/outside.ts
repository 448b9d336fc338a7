// Runs programs as somebody would who has a tarball and no checkout.
import { execFile } from "node:child_process";
import { globSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { scratchFolder } from "../support/process.ts";

export const root = join(import.meta.dirname, "../..");
export const folder = scratchFolder();

// Nothing of this checkout may be within reach, its Node 24 included.
export const PATH = process.env.PATH.split(delimiter).filter((entry) => !entry.startsWith(root));
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache))|NODE_TEST|INIT_CWD)/.test(name)),
  ),
  PATH: PATH.join(delimiter),
};
export async function run(command, args, options = {}) {
  const { stdout } = await promisify(execFile)(command, args, {
    cwd: folder,
    env,
    maxBuffer: 2 ** 26,
    ...options,
  }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** For `npm install`. */
export const quick = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };

/** Gives the path of the tarball of `belfry-client`. */
export async function packClient() {
  const packed = scratchFolder();
  // Without --ignore-scripts it would build first, and other tests are reading what a build would replace.
  const args = ["--prefix", root, "run", "--ignore-scripts", "pack:client", "--", "--pack-destination", "."];
  await run("npm", args, { cwd: packed, env: process.env });
  return join(packed, globSync("belfry-client-*.tgz", { cwd: packed })[0]);
}
