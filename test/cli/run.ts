import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";

export const CLI = join(import.meta.dirname, "../../cli/main.ts");

/** Runs a program to its end with none of the developer's own `BELFRY_` variables, and keeps its two outputs apart. */
export async function run(
  program: string,
  args: string[],
  { cwd, env = {} }: { cwd: string; env?: NodeJS.ProcessEnv },
) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("BELFRY_"));
  const child = spawn(program, args, {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const [stdout, stderr, [exit]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { exit: exit as number, stdout, stderr };
}

export function belfry(args: string[], options: Parameters<typeof run>[2]) {
  return run(process.execPath, [CLI, ...args], options);
}
