import { resolve } from "node:path";
import type { BuildStep } from "./stale.ts";

const OUT = "dist/web";

/** Bundles the page and its service worker into the folder that the relayer serves. */
export const web: BuildStep = {
  name: "web page",
  inputs: ["web/**/*.*", "sdk/**/*.ts", "scripts/build/web.ts", "package-lock.json"],
  outputs: [`${OUT}/index.html`, `${OUT}/sw.js`],
  async run() {
    const { build } = await import("vite");
    const shared = { configFile: false, logLevel: "warn" } as const;
    const outDir = resolve(OUT);

    // No asset is inlined, because the page's content security policy allows no `data:` URL.
    await build({
      ...shared,
      root: "web",
      base: "./",
      build: { outDir, emptyOutDir: true, assetsInlineLimit: 0, license: { fileName: "licenses.md" } },
    });
    // A classic script under a fixed name: not every browser runs module workers, and a worker is known by its URL.
    await build({
      ...shared,
      build: {
        outDir,
        emptyOutDir: false,
        lib: { entry: "sdk/service-worker.ts", formats: ["iife"], name: "belfry", fileName: () => "sw.js" },
      },
    });
  },
};
