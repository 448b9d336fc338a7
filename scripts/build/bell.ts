import { resolve } from "node:path";
import type { BuildStep } from "./stale.ts";

const OUT = "dist/bell";

/** Bundles `<belfry-bell>` into one file with no imports or exports, which runs as a classic script or as a module. */
export const bell: BuildStep = {
  name: "bell",
  inputs: ["web/bell/*.ts", "sdk/**/*.ts", "scripts/build/bell.ts", "package-lock.json"],
  outputs: [`${OUT}/bell.js`],
  async run() {
    const { build } = await import("vite");
    await build({
      configFile: false,
      logLevel: "warn",
      build: {
        outDir: resolve(OUT),
        emptyOutDir: true,
        license: { fileName: "licenses.md" },
        lib: { entry: "web/bell/script.ts", formats: ["iife"], name: "belfry", fileName: () => "bell.js" },
      },
    });
  },
};
