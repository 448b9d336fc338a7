import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { findPackageJSON } from "node:module";
import { dirname, join, resolve } from "node:path";
import type { BuildStep } from "./stale.ts";

const OUT = "dist/lib";

/**
 * OpenZeppelin's `upgrades-core` would bring a Solidity parser and two native addons to every install, for one
 * comparison. The packages named here serve its other work, and stand empty in the bundle, so a use of one would throw.
 */
async function bundleLayoutCheck(): Promise<void> {
  const { build } = await import("vite");
  const unused = /^(ethereumjs-util|cbor)$/;
  await build({
    configFile: false,
    logLevel: "warn",
    plugins: [
      {
        name: "leave-out",
        enforce: "pre",
        resolveId: (id) => (unused.test(id) ? "\0empty" : undefined),
        load: (id) => (id === "\0empty" ? "export default {};" : undefined),
      },
    ],
    ssr: { noExternal: true },
    build: {
      ssr: "scripts/deployment/layout.ts",
      outDir: resolve(OUT, "scripts/deployment"),
      emptyOutDir: false,
      license: { fileName: "licenses.md" },
    },
  });
}

/** Compiles what the package ships. Node runs TypeScript in this checkout, but not under `node_modules`. */
export const lib: BuildStep = {
  name: "package",
  inputs: [
    "{cli,devnet,relayer,sdk,web/bell,web/react,scripts/deployment}/**/*.ts",
    "scripts/build/lib.ts",
    "tsconfig*.json",
    "package-lock.json",
  ],
  outputs: [`${OUT}/cli/main.js`],
  async run() {
    rmSync(OUT, { recursive: true, force: true });
    const tsc = join(dirname(findPackageJSON("typescript", import.meta.url) ?? ""), "bin/tsc");
    for (const project of ["tsconfig.build.json", "tsconfig.types.json"]) {
      const child = spawn(process.execPath, [tsc, "--project", project], { stdio: ["ignore", 2, 2] });
      const [code] = await once(child, "exit");
      if (code !== 0) throw new Error(`${project} did not compile.`);
    }
    await bundleLayoutCheck();
  },
};
