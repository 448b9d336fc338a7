import type { ServerContext } from "../api/context.ts";
import type { Database } from "../db/database.ts";
import type { History } from "../history/history.ts";

/** What every process has, whatever its roles. */
export interface ProcessContext extends ServerContext {
  database: Database;
  history: History;
}
