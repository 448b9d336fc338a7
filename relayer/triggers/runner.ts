import type { Logger } from "pino";
import type { Account } from "../../sdk/address.ts";
import { cleanText } from "../../sdk/text.ts";
import { describeError } from "../chain/errors.ts";
import type { FollowedChain } from "../chain/followed.ts";
import { secretHider } from "../config/secrets.ts";
import type { Db } from "../db/database.ts";
import type { FencedDb } from "../db/fence.ts";
import type { History } from "../history/history.ts";
import type { Order, Surroundings } from "./running.ts";

/** What every trigger's loop works with. */
export interface Runner {
  db: FencedDb;
  /** For checks, and for carrying out orders that are saved already, which any process may do. */
  unfenced: Db;
  history: History;
  chains: FollowedChain[];
  operator: Account;
  log: Logger;
}

const LONGEST_PAUSE_MS = 600_000;

export function surroundingsOf({ chains, history }: Runner, stopping: AbortSignal): Surroundings {
  const clients = new Map(chains.map(({ config, connection }) => [config.chainId, connection.client]));
  return { clients, limits: history.config.limits, stopping };
}

/** Logs a failed run, and gives the columns that have it tried again: after a second, and then ever more slowly. */
export function afterFailure(
  { history }: Runner,
  log: Logger,
  cause: unknown,
  before: { failures: number },
): { failures: number; error: string; due_at: number } {
  // The process that shows the error may lack this one's environment, and could not tell its secrets.
  const [failures, error] = [before.failures + 1, cleanText(describeError(cause, secretHider(history.config)))];
  log.error({ error, failures }, "A trigger failed and will be tried again");
  return { failures, error, due_at: Date.now() + Math.min(1000 * 2 ** before.failures, LONGEST_PAUSE_MS) };
}

export function logRefusals(log: Logger, orders: Order[]): void {
  for (const order of orders) {
    if ("refusal" in order) log.error({ error: order.refusal }, "A trigger returned a faulty notification");
  }
}
