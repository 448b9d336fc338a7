// Makes the tarball of `belfry-client`. Its arguments, such as `--pack-destination`, go to `npm pack`.
import { spawnSync } from "node:child_process";
import { mkdtempDisposableSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeClientPackage } from "./client-package.ts";

using folder = mkdtempDisposableSync(join(tmpdir(), "belfry-client-"));
writeClientPackage(folder.path);
// As with `npm pack` itself, a relative destination starts from where the command was typed.
const options = { cwd: process.env.INIT_CWD, stdio: "inherit" } as const;
const { status, error } = spawnSync("npm", ["pack", folder.path, ...process.argv.slice(2)], options);
if (error) throw error;
process.exitCode = status ?? 1;
