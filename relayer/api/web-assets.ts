// The web app's scripts and styles have other names in each version. A page may come from one version and ask another
// for them, while processes are being replaced or when its tab stays open, so every version leaves its own here.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import type { Db } from "../db/database.ts";
import { type WebFile, webFile } from "./web-files.ts";

declare module "../db/database.ts" {
  interface Tables {
    web_assets: { name: string; content: Uint8Array; published_at: Date };
  }
}

/** Those of about ten versions. */
const KEPT = 100;

async function publish(db: Db, folder: string, names: string[]): Promise<void> {
  const assets = names.map((name) => ({
    name,
    content: readFileSync(join(folder, name)),
    published_at: sql<Date>`now()`,
  }));
  await db
    .insertInto("web_assets")
    .values(assets)
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ published_at: sql`now()` }))
    .execute();
  await sql`delete from web_assets where name in (select name from web_assets order by published_at desc offset ${KEPT})`.execute(
    db,
  );
}

/** Stores this version's assets, and gives a function that finds those of any version. */
export async function shareAssets(db: Db, folder: string): Promise<(name: string) => Promise<WebFile | undefined>> {
  // In one order, so that processes which start together cannot deadlock.
  await publish(db, folder, readdirSync(folder).sort());

  const known = new Map<string, WebFile>();
  return async (name) => {
    if (known.has(name)) return known.get(name);
    const found = await db.selectFrom("web_assets").select("content").where("name", "=", name).executeTakeFirst();
    if (found) known.set(name, webFile(name, Buffer.from(found.content)));
    return known.get(name);
  };
}
