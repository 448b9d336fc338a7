import { CompiledQuery } from "kysely";
import { RateLimiterMemory, RateLimiterPostgres, RateLimiterRes } from "rate-limiter-flexible";
import type { Rates } from "../../config/abuse.ts";
import type { Db } from "../../db/database.ts";
import { batched } from "../../support/batched.ts";

/** Counts one request by a caller. Gives the seconds to wait if it is over the limit. */
export type Counter = (caller: string) => Promise<number | undefined>;

/** Counts against one of the rates: in `shared` for every process on that database, or else in memory. */
export function createCounter(
  rates: Rates,
  name: "perIp" | "perAccount" | "sends" | "costly",
  shared: Db | undefined,
): Counter {
  const options = {
    keyPrefix: name,
    points: rates[name] ?? 0,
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

  // A caller's requests that arrive together are counted in one query.
  return batched(
    async (requests: [string, ...string[]]) => {
      try {
        await limiter.consume(requests[0], requests.length);
        return requests.map(() => undefined);
      } catch (refusal) {
        if (!(refusal instanceof RateLimiterRes)) throw refusal;
        // During a penalty the count is not known, and all are refused.
        const over =
          refusal.consumedPoints > options.points ? refusal.consumedPoints - options.points : requests.length;
        const seconds = Math.max(Math.ceil(refusal.msBeforeNext / 1000), 1);
        return requests.map((_, index) => (index < requests.length - over ? undefined : seconds));
      }
    },
    { keyOf: (caller) => caller },
  );
}
