import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { findPackageJSON } from "node:module";
import { dirname, join } from "node:path";
import type { BuildStep } from "./stale.ts";

const OUT = "dist/lib";

/** Compiles what the package ships. Node runs TypeScript in this checkout, but not under `node_modules`. */
export const lib: BuildStep = {
  name: "package",
  inputs: ["{cli,devnet,relayer,sdk,web/bell,scripts/deployment}/**/*.ts", "tsconfig*.json", "package-lock.json"],
  outputs: [`${OUT}/cli/main.js`],
  async run() {
    rmSync(OUT, { recursive: true, force: true });
    const tsc = join(dirname(findPackageJSON("typescript", import.meta.url) ?? ""), "bin/tsc");
    for (const project of ["tsconfig.build.json", "tsconfig.types.json"]) {
      const child = spawn(process.execPath, [tsc, "--project", project], { stdio: ["ignore", 2, 2] });
      const [code] = await once(child, "exit");
      if (code !== 0) throw new Error(`${project} did not compile.`);
    }
  },
};
