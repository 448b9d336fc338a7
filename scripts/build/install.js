// Installs the dependencies when they are missing or the lockfile has changed.
// Plain JavaScript, because on a fresh clone it runs on the host's Node, which may be as old as 20.19.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, resolve } from "node:path";

const stamp = "node_modules/.belfry-lockfile";
const lockfile = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");
const [major, minor] = process.versions.node.split(".").map(Number);

if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Belfry needs Node 20.19 or later, and this is ${process.version}.`);
  process.exit(1);
}

if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lockfile) {
  const install =
    "npm install --no-save --no-dry-run --no-json --include=dev --include=optional --ignore-scripts --loglevel=error";
  const env = {
    ...process.env,
    BELFRY_INSTALLING: "1",
    PATH: `${resolve("node_modules/.bin")}${delimiter}${process.env.PATH}`,
  };
  const run = (command) => execSync(command, { stdio: ["ignore", 2, 2], env });

  console.error("Installing dependencies…");
  if (!existsSync("node_modules/node/bin")) run(install.replace(" --ignore-scripts", ""));
  // An old Node makes npm skip optional binaries that ask for a newer one, Hardhat's EVM among them.
  // This pass runs on the Node 24 that the first one installed, and adds them.
  run(install);
  writeFileSync(stamp, lockfile);
}
