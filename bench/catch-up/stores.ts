import { mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startPostgres, withoutPostgres } from "../../test/support/postgres.ts";

export type StoreKind = "embedded" | "postgres";

/** The kind that `--store` names, or else every kind that this machine has. */
export function storeKinds(only: string | undefined): StoreKind[] {
  if (only === "embedded" || only === "postgres") return [only];
  if (only !== undefined) throw new Error(`There is no store "${only}". Use --store embedded or --store postgres.`);
  return withoutPostgres() ? ["embedded"] : ["embedded", "postgres"];
}

/** An empty store on disk, which `stop` deletes. `url` is for a relayer's `database` setting. */
export async function startStore(kind: StoreKind): Promise<{ url: string; stop(): Promise<void> }> {
  if (kind === "postgres") return startPostgres();
  const folder = mkdtempSync(join(tmpdir(), "belfry-bench-"));
  return { url: join(folder, "data"), stop: () => rm(folder, { recursive: true, force: true }) };
}
