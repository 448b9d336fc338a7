import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { lock } from "proper-lockfile";

/** Waits up to ten minutes for another build. The lock of one that was killed is taken over after 30 seconds. */
const LOCKING = {
  realpath: false,
  stale: 30_000,
  update: 2000,
  retries: { retries: 3000, factor: 1, minTimeout: 200 },
};

/** Waits for this process's turn at `path`, which lasts until the result is disposed of. */
export async function takeTurn(path: string): Promise<AsyncDisposable> {
  mkdirSync(dirname(path), { recursive: true });
  return { [Symbol.asyncDispose]: await lock(path, LOCKING) };
}
