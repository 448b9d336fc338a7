// Importing this installs Belfry in an empty folder, with the first command of the guide: from its tarball or, with
// BELFRY_INSTALL_FROM=git, from the last commit of this checkout.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { scratchFolder } from "../support/process.ts";
import { eventually } from "../support/wait.ts";
import { env, folder, quick, root, run } from "./outside.ts";

export const installed = join(folder, "node_modules/belfry");

export function start(...args) {
  const child = spawn(join(folder, "node_modules/.bin/belfry"), args, { cwd: folder, env });
  const exited = once(child, "close");
  after(() => child.kill());
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  return {
    async printed(pattern) {
      await eventually(() => child.exitCode !== null || pattern.test(output), { timeoutMs: 180_000 });
      return pattern.exec(output) ?? assert.fail(output);
    },
    stop: async () => child.kill("SIGINT") && (await exited)[0],
  };
}

let source = `git+${pathToFileURL(root)}`;
if (process.env.BELFRY_INSTALL_FROM !== "git") {
  // `npm test` has built it, and other tests are reading what a second build would replace.
  const packing = { cwd: root, env: { ...env, BELFRY_INSTALLING: "1" } };
  const packed = scratchFolder();
  await run("npm", ["pack", "--silent", "--pack-destination", packed], packing);
  source = join(packed, globSync("*.tgz", { cwd: packed })[0]);
}

const text = readFileSync(join(root, "docs/getting-started.md"), "utf8");
export const guide = { text, commands: [...text.matchAll(/^```sh\n(.*?)\n```/gms)].map(([, command]) => command) };
await run("bash", ["-uc", guide.commands[0]], { env: { ...env, ...quick, BELFRY_PACKAGE: source } });
