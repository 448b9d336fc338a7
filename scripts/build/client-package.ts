import { cpSync, globSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const ROOT = join(import.meta.dirname, "../..");

/** The oldest that the client has been run with. */
const PEERS = { viem: "^2.21.0", react: ">=18" };

/** What a dApp's own contracts import. They import nothing else, whereas Comm and Core need OpenZeppelin's. */
const SOLIDITY = "contracts/{interfaces,libraries}/*.sol";

const entry = (folder: string): object => ({ types: `./${folder}/index.d.ts`, default: `./${folder}/index.js` });

function manifest(): object {
  const { version, license, type } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  return {
    name: "belfry-client",
    version,
    description: "Wallet notifications for a dApp: Belfry's SDK, bell, React hooks and Solidity interfaces",
    license,
    type,
    keywords: ["notifications", "web-push", "ethereum", "react", "wagmi"],
    sideEffects: ["./web/bell/index.js", "./web/react/index.js", "./sw.js"],
    exports: {
      ".": entry("sdk"),
      "./react": entry("web/react"),
      "./bell": entry("web/bell"),
      "./service-worker": { types: "./sw.d.ts", default: "./sw.js" },
      "./contracts/*": "./contracts/*",
    },
    peerDependencies: PEERS,
    peerDependenciesMeta: { react: { optional: true } },
  };
}

/** Writes the files of the package `belfry-client` into `folder`, from what the last build made. */
export function writeClientPackage(folder: string): void {
  const copy = (from: string, to = from): void => cpSync(join(ROOT, from), join(folder, to), { recursive: true });
  for (const part of ["sdk", "web/bell", "web/react"]) copy(`dist/lib/${part}`, part);
  for (const file of globSync(SOLIDITY, { cwd: ROOT })) copy(file);
  copy("dist/web/sw.js", "sw.js");
  copy("LICENSE");
  copy("sdk/README.md", "README.md");
  // TypeScript checks an import that is only for its effect too.
  writeFileSync(join(folder, "sw.d.ts"), "export {};\n");
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest(), null, 2)}\n`);
}
