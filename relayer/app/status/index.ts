import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import type { ChainStatus, KeyStatus, OperatorStatus, TransportStatus } from "../../../sdk/status-types.ts";
import { type FollowedChain, hasComm } from "../../chain/followed.ts";
import { secretHider } from "../../config/secrets.ts";
import type { Db } from "../../db/database.ts";
import { triggerStatuses } from "../../triggers/status.ts";
import type { ProcessContext } from "../context.ts";
import { ageOf, type Backlog, messagesByTransport, readBacklog } from "../gauges/backlog.ts";
import { blockAgeOf, lagOf } from "../gauges/chains.ts";
import { spendingKeys } from "../spending.ts";
import { type Activity, readActivity, runningProcesses } from "./activity.ts";

/** The status is wanted most when a node hangs. */
const BALANCE_PATIENCE_MS = 2000;

function chainStatus(chain: FollowedChain, backlog: Backlog, activity: Activity): ChainStatus {
  const { chainId, name = `Chain ${chainId}` } = chain.config;
  const status = chain.follower.status();
  const waiting = (rows: { chain_id: number; count: number }[]): number =>
    rows.find((row) => row.chain_id === chainId)?.count ?? 0;
  const { hour, day } = activity(chainId, "call");
  return {
    chainId,
    name,
    state: status.state,
    block: status.block ?? undefined,
    blockAgeSeconds: blockAgeOf(status),
    lagBlocks: lagOf(status, chain),
    calls: { lastHour: hour, lastDay: day, throttled: activity(chainId, "throttled").hour },
    waitingTransactions: waiting(backlog.transactions),
    openRequests: waiting(backlog.requests),
    error: status.error,
  };
}

async function transportStatuses(
  db: Db,
  messages: Backlog["messages"],
  activity: Activity,
): Promise<TransportStatus[]> {
  const { rows: failures } = await sql<{ transport: string; reason: string }>`
    select distinct on (transport) transport, reason from messages
    where status = 'waiting' and reason is not null order by transport, tried_ms desc nulls last`.execute(db);
  return messages.map(({ transport: name, due, delayed, oldest }) => {
    const tries = (outcome: string): number => activity(name, outcome).hour;
    return {
      name,
      due,
      delayed,
      oldestSeconds: ageOf(oldest),
      lastHour: {
        accepted: tries("accepted"),
        retry: tries("retry"),
        rejected: tries("rejected"),
        gone: tries("gone"),
        misconfigured: tries("misconfigured"),
      },
      error: failures.find(({ transport }) => transport === name)?.reason,
    };
  });
}

async function keyStatuses({ config, chains }: ProcessContext): Promise<KeyStatus[]> {
  const spending = chains.filter(hasComm).flatMap(({ config: { chainId }, connection }) =>
    spendingKeys(config, chainId).map(async ({ account: { address }, lowBalance }) => {
      const balance = await Promise.race([
        connection.client.getBalance({ address }).catch(() => undefined),
        sleep(BALANCE_PATIENCE_MS, undefined, { ref: false }),
      ]);
      const uses = (["sponsor", "bridge"] as const).filter((use) => config[use]?.privateKey?.address === address);
      return { address, uses, chainId, balance: balance?.toString(), lowBalance: String(lowBalance) };
    }),
  );
  const operator = config.operator.privateKey?.address;
  return [...(await Promise.all(spending)), ...(operator ? [{ address: operator, uses: ["operator"] }] : [])];
}

/** All of it comes from the database and the chains, so every process gives the same. */
export async function readStatus(context: ProcessContext): Promise<OperatorStatus> {
  const { db, config, chains } = context;
  const hide = secretHider(config);
  const safe = <Part extends { error?: string }>(part: Part): Part => ({
    ...part,
    error: part.error && hide(part.error),
  });

  const keys = keyStatuses(context);
  const [backlog, activity] = [await readBacklog(db), await readActivity(db)];
  return {
    processes: await runningProcesses(db),
    chains: chains.map((chain) => safe(chainStatus(chain, backlog, activity))),
    triggers: (await triggerStatuses(context, config.triggers)).map(safe),
    queues: backlog.lanes
      .map(({ lane, due, delayed, active, oldest }) => ({
        name: lane,
        due,
        delayed,
        active,
        oldestSeconds: ageOf(oldest),
      }))
      .sort((a, b) => a.name.localeCompare(b.name)),
    transports: (await transportStatuses(db, messagesByTransport(backlog, config), activity)).map(safe),
    keys: await keys,
  };
}
