import { once } from "node:events";
import { sql } from "kysely";
import pg from "pg";
import type { Logger } from "pino";
import type { Db, Store } from "../db/database.ts";
import { startLoop } from "../support/loop.ts";

export interface Listening {
  stop(): Promise<void>;
}

const RECONNECT_PAUSE_MS = 250;

/** Wakes every process that listens on `topic`. It is only a hint, so a failure is passed over. */
export function signal(db: Db, topic: string): void {
  sql`select pg_notify(${topic}, '')`.execute(db).catch(() => {});
}

/**
 * Calls `wake` when any process commits a NOTIFY on `topic`. PostgreSQL keeps nothing for a listener that is away, so
 * `wake` is also called, with no payload, each time the connection has been made.
 */
export async function listen(
  store: Store,
  topic: string,
  options: { log: Logger; wake(payload?: string): void },
): Promise<Listening> {
  const { log, wake } = options;
  if (store.kind === "embedded") {
    const unlisten = await store.pglite.listen(topic, (payload) => wake(payload));
    return { stop: () => unlisten() };
  }

  return startLoop({ log, name: `listen for ${topic}` }, async (stopping) => {
    const client = new pg.Client({
      connectionString: store.url,
      connectionTimeoutMillis: 10_000,
      query_timeout: 10_000,
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
    });
    // A failure reaches us through the call that is waiting. Unheard, its event would also end the process.
    client.on("error", () => {}).on("notification", ({ payload }) => wake(payload));
    try {
      await client.connect();
      await client.query(`listen ${pg.escapeIdentifier(topic)}`);
      wake();
      await once(client, "end", { signal: stopping });
    } catch (error) {
      if (!stopping.aborted) throw error;
    } finally {
      await client.end();
    }
    return RECONNECT_PAUSE_MS;
  });
}
