import type { Registry } from "prom-client";
import type { FollowedChain } from "../../chain/followed.ts";
import { PROTOCOL_FOLLOWER } from "../../chain/rereading.ts";
import type { Config } from "../../config/config.ts";
import type { Db } from "../../db/database.ts";
import { TRIGGER_FOLLOWER } from "../../triggers/events.ts";
import { ageOf, type Backlog, messagesByTransport, readBacklog } from "./backlog.ts";
import { addGauge, type Sample } from "./gauge.ts";
import { cachedReading } from "./reading.ts";

/** Jobs, messages, transactions, cross-chain requests and trigger runs that wait. Every process reports the same. */
export function watchWork(registry: Registry, db: Db, config: Config, chains: FollowedChain[]): void {
  const { triggers } = config;
  const backlog = cachedReading(() => readBacklog(db));
  const add = (name: string, help: string, labelNames: string[], samples: (backlog: Backlog) => Sample[]): void =>
    addGauge(registry, { name, help, labelNames }, async () => {
      const { value } = await backlog();
      return value ? samples(value) : [];
    });
  const perChain = <Row extends { chain_id: number }>(rows: Row[], read: (row?: Row) => number): Sample[] =>
    chains.map(({ config: { chainId } }) => [[chainId], read(rows.find((row) => row.chain_id === chainId))]);

  addGauge(
    registry,
    { name: "belfry_database_up", help: "1 if the latest try to read the database succeeded.", labelNames: [] },
    async () => [[[], Number((await backlog()).up)]],
  );
  add("belfry_queue_jobs", "Jobs that are due, delayed or active.", ["lane", "state"], ({ lanes }) =>
    lanes.flatMap((row) =>
      (["due", "delayed", "active"] as const).map((state): Sample => [[row.lane, state], row[state]]),
    ),
  );
  add("belfry_queue_oldest_seconds", "How long the oldest due job has waited.", ["lane"], ({ lanes }) =>
    lanes.map(({ lane, oldest }) => [[lane], ageOf(oldest)]),
  );
  add("belfry_messages_waiting", "Single messages that are due or delayed.", ["transport", "state"], (backlog) =>
    messagesByTransport(backlog, config).flatMap((row) =>
      (["due", "delayed"] as const).map((state): Sample => [[row.transport, state], row[state]]),
    ),
  );
  add("belfry_messages_oldest_seconds", "How long the oldest due message has waited.", ["transport"], (backlog) =>
    messagesByTransport(backlog, config).map(({ transport, oldest }) => [[transport], ageOf(oldest)]),
  );
  add("belfry_transactions_waiting", "Transactions that are not mined yet.", ["chain"], ({ transactions }) =>
    perChain(transactions, (row) => row?.count ?? 0),
  );
  add("belfry_requests_open", "Cross-chain requests that Core has not executed.", ["chain"], ({ requests }) =>
    perChain(requests, (row) => row?.count ?? 0),
  );
  add("belfry_requests_oldest_seconds", "Age of the oldest open cross-chain request.", ["chain"], ({ requests }) =>
    perChain(requests, (row) => ageOf(row?.oldest)),
  );
  add("belfry_trigger_failing_runs", "Runs of a trigger that wait to be tried again.", ["trigger"], ({ failing }) =>
    triggers.map(({ name }) => [[name], failing.find((row) => row.name === name)?.failing ?? 0]),
  );
  add("belfry_trigger_lag_blocks", "Blocks by which an event trigger trails its chain.", ["trigger"], ({ positions }) =>
    triggers.flatMap((trigger): Sample[] => {
      if (trigger.kind !== "event") return [];
      const blockOf = (follower: string): number | undefined =>
        positions.find((row) => row.chain_id === trigger.chainId && row.follower === follower)?.block;
      const [own, chain] = [blockOf(TRIGGER_FOLLOWER + trigger.name), blockOf(PROTOCOL_FOLLOWER)];
      return own === undefined || chain === undefined ? [] : [[[trigger.name], Math.max(0, chain - own)]];
    }),
  );
}
