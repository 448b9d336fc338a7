import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

const run = promisify(execFile);

interface Tarball {
  /** What `npm pack` is given, such as `name@1.2.3`. */
  spec: string;
  /** What `npm pack` names the result. */
  file: string;
  integrity: string;
}

function integrityOf(path: string): string {
  return `sha512-${createHash("sha512").update(readFileSync(path)).digest("base64")}`;
}

/** Fetches a package without its dependencies, unless `folder` has a sound copy, and gives a reader of its files. */
export async function openTarball(
  { spec, file, integrity }: Tarball,
  folder: string,
): Promise<(member: string) => Promise<string>> {
  const path = join(folder, file);
  if (!existsSync(path) || integrityOf(path) !== integrity) {
    mkdirSync(folder, { recursive: true });
    const args = ["pack", spec, "--ignore-scripts", "--prefer-offline", "--loglevel=error"];
    await run("npm", [...args, "--pack-destination", folder]).catch((cause) => {
      throw new Error(`npm could not fetch ${spec}. Build again with the registry in reach.\n${cause.stderr}`, {
        cause,
      });
    });
    const found = integrityOf(path);
    if (found !== integrity) {
      rmSync(path);
      throw new Error(`${spec} has the hash ${found}, not ${integrity}. Check which registry npm uses.`);
    }
  }
  return async (member: string) => (await run("tar", ["-xzOf", path, `package/${member}`])).stdout;
}
