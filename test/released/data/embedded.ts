import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { ROOT } from "../releases.ts";

/** Makes an embedded store in `folder`, where every release has kept it, and runs `sql` in it. */
export async function createEmbedded(folder: string, sql = "") {
  const { version } = JSON.parse(readFileSync(join(ROOT, "node_modules/@electric-sql/pglite/package.json"), "utf8"));
  const [empty] = globSync(join(ROOT, `dist/pglite/empty-${version}.tar.gz`));
  const loadDataDir = empty && new Blob([readFileSync(empty)], { type: "application/x-gzip" });
  const pglite = await PGlite.create({ dataDir: join(folder, "belfry-cluster"), loadDataDir });
  try {
    // What PostgreSQL compares with a folder before it opens it, and where in the folder PGlite then looks.
    const { rows } = await pglite.query(`
      select current_setting('server_version_num')::int / 10000 as major, pg_control_version, catalog_version_no,
        max_data_alignment, database_block_size, blocks_per_segment, wal_block_size, max_identifier_length,
        max_index_columns, max_toast_chunk_size, large_object_chunk_size, float8_pass_by_value,
        current_database() as database, current_user as role
      from pg_control_system(), pg_control_init()`);
    await pglite.exec(sql);
    return { fileFormat: rows[0] };
  } finally {
    await pglite.close();
  }
}
