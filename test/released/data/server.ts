import pg from "pg";

const CLOCKS = {
  now: "stable",
  transaction_timestamp: "stable",
  statement_timestamp: "stable",
  clock_timestamp: "volatile",
};

/**
 * Moves the clock of a PostgreSQL database as `clock.ts` moves a relayer's, and then runs `sql` in it.
 * The keyword `current_timestamp` is no function, and keeps the real time.
 */
export async function fillServer(url: string, sql: string, clockShiftMs: number): Promise<void> {
  const moved = Object.entries(CLOCKS).map(
    ([name, volatility]) => `
      alter function pg_catalog.${name}() rename to real_${name};
      create function pg_catalog.${name}() returns timestamptz language sql ${volatility}
        as 'select pg_catalog.real_${name}() + make_interval(secs => ${clockShiftMs / 1000})';`,
  );
  const client = new pg.Client(url);
  await client.connect();
  await client.query(moved.join("") + sql).finally(() => client.end());
}
