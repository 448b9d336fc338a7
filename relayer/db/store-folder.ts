import { closeSync, existsSync, mkdirSync, openSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

// The cluster is a folder inside the operator's, which can therefore be a mount point and is never renamed or deleted.
export const CLUSTER = "belfry-cluster";
export const DRAFT = "belfry-cluster.draft";
const LOCK = "belfry.lock";

/** Ours, and what systems put in a folder that their users think of as empty. */
const HARMLESS = new Set([DRAFT, LOCK, "lost+found", ".DS_Store", ".gitkeep", "Thumbs.db", "desktop.ini"]);

interface FileLocks {
  tryLock(descriptor: number, options: { shared: boolean }): boolean;
}

/** The lock belongs to the open file, so the system releases it when its process ends in any way, and no sooner. */
function tryLock(descriptor: number, { shared }: { shared: boolean }): boolean {
  const locks: FileLocks = createRequire(import.meta.url)("fs-native-extensions");
  return locks.tryLock(descriptor, { shared });
}

export function contentsOf(folder: string): "nothing" | "store" | "other files" {
  const entries = existsSync(folder) ? readdirSync(folder) : [];
  if (entries.includes(CLUSTER)) return "store";
  return entries.every((entry) => HARMLESS.has(entry)) ? "nothing" : "other files";
}

/** Creates the folder if need be, and keeps everybody else out of it until the result is disposed of. */
export function lockFolder(folder: string): Disposable {
  if (contentsOf(folder) === "other files") {
    throw new Error(`${folder} holds files and no embedded store. Name an empty folder.`);
  }
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  using held = new DisposableStack();
  const descriptor = held.adopt(openSync(join(folder, LOCK), "a+", 0o600), closeSync);
  if (!tryLock(descriptor, { shared: false })) {
    throw new Error(
      `The embedded store in ${folder} is in use by another process. Stop that one, or use PostgreSQL to run several.`,
    );
  }
  return held.move();
}

export function isInUse(folder: string): boolean {
  if (!existsSync(join(folder, LOCK))) return false;
  const descriptor = openSync(join(folder, LOCK), "r");
  try {
    return !tryLock(descriptor, { shared: true });
  } finally {
    closeSync(descriptor);
  }
}
