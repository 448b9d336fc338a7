import { type RawBuilder, sql } from "kysely";
import type { Db } from "./database.ts";

export interface Table {
  /** As SQL, with its schema unless that is the current one. */
  name: string;
  columns: { name: string; type: string }[];
  /** The other tables that its foreign keys name. */
  parents: string[];
}

const BATCH_BYTES = 16 * 2 ** 20;
const BATCH_ROWS = 5000;

/** The tables of a schema, by default the current one, each after those it refers to. */
export async function tablesOf(db: Db, schema?: string): Promise<Table[]> {
  const { rows } = await sql<Table>`
    select c.oid::regclass::text as name,
      (select coalesce(json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod))), '[]')
        from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '') as columns,
      array(select confrelid::regclass::text from pg_constraint
        where conrelid = c.oid and contype = 'f' and confrelid <> c.oid) as parents
    from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where n.nspname = coalesce(${schema ?? null}::text, current_schema()) and relkind in ('r', 'p') and not relispartition
    order by 1`.execute(db);

  const [seen, ordered] = [new Set<Table>(), [] as Table[]];
  const place = (table: Table): void => {
    if (seen.has(table)) return;
    seen.add(table);
    rows.filter(({ name }) => table.parents.includes(name)).forEach(place);
    ordered.push(table);
  };
  rows.forEach(place);
  return ordered;
}

/**
 * Copies rows from one transaction to another, checks that all arrived, and gives their number.
 * Values travel as PostgreSQL's own text, which loses nothing of any type.
 */
export async function copyTable(
  { from, to }: { from: Db; to: Db },
  { name, columns }: Table,
  where: RawBuilder<unknown> = sql`true`,
): Promise<number> {
  const table = sql.raw(name);
  const measured = await sql<{ count: number; widest: number | null }>`
    select count(*) as count, max(octet_length(stored::text)) as widest from ${table} stored where ${where}`.execute(
    from,
  );
  const { count = 0, widest } = measured.rows[0] ?? {};
  const batch = Math.min(BATCH_ROWS, Math.ceil(BATCH_BYTES / (widest ?? 1)));

  const names = sql.join(columns.map((column) => sql.id(column.name)));
  const texts = sql.join(columns.map((column) => sql`${sql.id(column.name)}::text`));
  const values = sql.join(columns.map(({ type }, index) => sql.raw(`(cells->>${index})::${type}`)));
  await sql`declare copied cursor for select to_json(array[${texts}])::text as cells from ${table} where ${where}`.execute(
    from,
  );
  for (let done = 0; done < count; done += batch) {
    const { rows } = await sql<{ cells: string }>`fetch ${sql.lit(batch)} from copied`.execute(from);
    await sql`
      insert into ${table} (${names}) overriding system value
      select ${values} from jsonb_array_elements(${`[${rows.map(({ cells }) => cells).join()}]`}::jsonb) cells`.execute(
      to,
    );
  }
  await sql`close copied`.execute(from);

  const arrived = (await sql<{ count: number }>`select count(*) as count from ${table}`.execute(to)).rows[0]?.count;
  if (arrived !== count) throw new Error(`${name} has ${count} rows, and its copy ${arrived}. Nothing was moved.`);
  return count;
}

/** Sets every sequence of the current schema, those of identity columns included, to where it stands in the source. */
export async function copySequences({ from, to }: { from: Db; to: Db }): Promise<void> {
  const { rows } = await sql<{ name: string; value: string }>`
    select quote_ident(sequencename) as name, last_value::text as value from pg_sequences
    where schemaname = current_schema() and last_value is not null`.execute(from);
  for (const { name, value } of rows) await sql`select setval(${name}::regclass, ${value}::bigint)`.execute(to);
}
