import { CompiledQuery } from "kysely";
import { RateLimiterMemory, RateLimiterPostgres, RateLimiterRes } from "rate-limiter-flexible";
import type { Rates } from "../../config/abuse.ts";
import type { Db } from "../../db/database.ts";

/** Counts one request by a caller. Gives the seconds to wait if it is over the limit. */
export type Counter = (caller: string) => Promise<number | undefined>;

/** Counts against one of the rates: in `shared` for every process on that database, or else in memory. */
export function createCounter(rates: Rates, name: "perIp" | "perAccount" | "costly", shared: Db | undefined): Counter {
  const options = {
    keyPrefix: name,
    points: rates[name],
    duration: rates.windowSeconds,
    blockDuration: rates.penaltySeconds,
  };
  const inMemory = new RateLimiterMemory(options);
  const limiter = shared
    ? new RateLimiterPostgres({
        ...options,
        storeType: "pool",
        storeClient: {
          query: ({ text, values }: { text: string; values: unknown[] }) =>
            shared.executeQuery(CompiledQuery.raw(text, values)),
        },
        tableName: "rate_limits",
        tableCreated: true,
        // While the database is away, each process counts by itself.
        insuranceLimiter: inMemory,
        // A caller who is serving a penalty costs no further query.
        inMemoryBlockOnConsumed: options.points + 1,
        inMemoryBlockDuration: rates.penaltySeconds,
      })
    : inMemory;

  return async (caller) => {
    try {
      await limiter.consume(caller);
      return undefined;
    } catch (refusal) {
      if (refusal instanceof RateLimiterRes) return Math.max(Math.ceil(refusal.msBeforeNext / 1000), 1);
      throw refusal;
    }
  };
}
