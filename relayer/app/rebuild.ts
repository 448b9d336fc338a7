import { connectChain } from "../chain/connection.ts";
import { PROTOCOL_FOLLOWER } from "../chain/rereading.ts";
import { type Rewound, rewindFollowers } from "../chain/rewind.ts";
import type { ChainConfig, Config } from "../config/config.ts";
import { openDatabase } from "../db/open.ts";
import { openPushQueue } from "../delivery/queue.ts";
import { rollBack } from "../history/history.ts";
import { startJobs } from "../jobs/jobs.ts";
import { createLogger } from "../support/log.ts";
import { createMetrics } from "../support/metrics.ts";
import { tailAfter } from "../support/position.ts";
import { rollBackTrigger, TRIGGER_FOLLOWER } from "../triggers/events.ts";

/** Undoes what came from blocks that are no longer on a chain, so that a relayer reads on from the last that is. */
export async function rebuildChain(config: Config, chain: ChainConfig, fromBlock?: number): Promise<Rewound[]> {
  const { chainId, rpc, pollIntervalMs, confirmations } = chain;
  // Standard output is the command's, and every failure here is thrown.
  const log = createLogger("silent");
  await using parts = new AsyncDisposableStack();
  const database = parts.adopt(await openDatabase(config.database), (opened) => opened.close());
  const jobs = parts.adopt(await startJobs(database, log), (started) => started.stop());
  const connection = parts.adopt(connectChain({ chainId, rpc, pollIntervalMs, log }), (opened) => opened.close());
  const history = { config, pushQueue: await openPushQueue(jobs), metrics: createMetrics() };

  const configured = [PROTOCOL_FOLLOWER, ...config.triggers.map(({ name }) => TRIGGER_FOLLOWER + name)];
  return await rewindFollowers({
    db: database.db,
    connection,
    confirmations,
    // A trigger that has left the config would lose what it sent from standing blocks, and never read them again.
    fromBlock: (follower) => (configured.includes(follower) ? fromBlock : undefined),
    rollback(trx, follower, lastGoodBlock) {
      const tail = tailAfter(chainId, lastGoodBlock);
      if (follower === PROTOCOL_FOLLOWER) return rollBack(trx, history, tail);
      return rollBackTrigger(trx, history, follower.slice(TRIGGER_FOLLOWER.length), tail);
    },
  });
}
