import type { Logger } from "pino";
import type { FollowedChain } from "../chain/followed.ts";
import type { Config } from "../config/config.ts";
import type { Database, Db } from "../db/database.ts";
import type { History } from "../history/history.ts";
import type { Metrics } from "./gauges/index.ts";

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
