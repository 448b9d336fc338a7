import type { Logger } from "pino";
import type { Config } from "../config.ts";
import type { Database, Db } from "../db/database.ts";
import type { FollowedChain } from "../followed-chains.ts";
import type { History } from "../history.ts";
import type { Metrics } from "../metrics.ts";

/** What every process has, whatever its roles. */
export interface ProcessContext {
  config: Config;
  database: Database;
  db: Db;
  history: History;
  chains: FollowedChain[];
  metrics: Metrics;
  log: Logger;
}
