import { catchUpContracts, contractsOf } from "../chain/contracts.ts";
import { type CommChain, hasComm, progressOfTriggers } from "../chain/followed.ts";
import { Follower, type FollowerOptions } from "../chain/follower.ts";
import { PROTOCOL_TOPICS } from "../chain/protocol-events.ts";
import { PROTOCOL_FOLLOWER } from "../chain/rereading.ts";
import { findStartBlock, NO_START_BLOCK } from "../chain/start-block.ts";
import { ASKED_TOPIC, startPostingStatus } from "../chain/status-board.ts";
import { type FencedDb, fenced } from "../db/fence.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { startDocumentFetcher } from "../documents/fetcher.ts";
import { applyDocuments, applyLogs, decodeAhead, rollBack, startRejudging } from "../history/history.ts";
import { startSchedule } from "../intake/schedule.ts";
import { whileLeading } from "../jobs/leases.ts";
import { listen } from "../jobs/listen.ts";
import { startCountingAudiences } from "../reports/audiences.ts";
import { startCountingReach } from "../reports/reach.ts";
import { startSubtotals } from "../reports/subtotals.ts";
import { type Running, together, Wakers } from "../support/loop.ts";
import { tailAfter } from "../support/position.ts";
import { bookingHolds, startLeftovers, startTriggers } from "../triggers/start.ts";
import type { ProcessContext } from "./context.ts";
import { startPruning } from "./pruning.ts";
import { startSpending } from "./spending.ts";

/** Everything that reads a chain or writes to one, and what runs by the clock. */
export async function startFollowerRole(context: ProcessContext): Promise<Running> {
  const { config, database, db, history, chains, metrics, log } = context;
  const { failoverMs } = config;
  const [onBlock, onAsked] = [new Wakers(), new Wakers()];
  const shared = database.store.kind === "postgres";

  const listening = shared ? [await listen(database.store, ASKED_TOPIC, { log, wake: onAsked.wake })] : [];
  const spending = await startSpending(context, onBlock);
  const leaders = chains.map((chain) =>
    whileLeading(database, { name: `chain ${chain.config.chainId}`, failoverMs, log }, (leaderDb) => {
      const { chainId } = chain.config;
      const follower = hasComm(chain) ? followerOf(context, leaderDb, chain, onBlock) : undefined;
      const watching = config.triggers.filter((trigger) => trigger.kind === "event" && trigger.chainId === chainId);
      chain.own =
        follower ??
        progressOfTriggers(
          chain,
          watching.map(({ name }) => name),
        );
      follower?.start();
      const posting = shared ? [onAsked.add(startPostingStatus(leaderDb, chainId, chain.follower, log))] : [];
      const triggers = startTriggers({ ...context, db: leaderDb, unfenced: db }, chain);
      const parts = together([...(follower ? [follower] : []), triggers, ...posting]);
      return {
        stop() {
          chain.own = undefined;
          return parts.stop();
        },
      };
    }),
  );

  const onSettled = (trx: HistoryWriter, cids: string[]): Promise<void> => applyDocuments(trx, history, cids);
  return together([
    ...leaders,
    ...listening,
    spending,
    onBlock.add(startDocumentFetcher({ db, settings: config, metrics, log, onSettled })),
    startSchedule(context, () => bookingHolds(db, config, chains)),
    startRejudging(db, history, log),
    startTriggers({ ...context, db: fenced(db), unfenced: db }),
    startLeftovers(context),
    startCountingAudiences(context),
    startCountingReach(context),
    startSubtotals(context),
    startPruning(context, config.retentionDays),
  ]);
}

/** A follower of a chain's Comm and Core. */
function followerOf({ history, log }: ProcessContext, db: FencedDb, chain: CommChain, onBlock: Wakers): Follower {
  const { chainId, startBlock } = chain.config;
  const addresses = contractsOf(chain);
  const apply: FollowerOptions["apply"] = (trx, logs) => applyLogs(trx, history, logs);
  const findStart = async (): Promise<number> => {
    const block = await findStartBlock(chain.connection, addresses);
    if (block === undefined) log.warn({ chainId }, NO_START_BLOCK);
    else log.info({ chainId, block }, "Starting at the block in which the contracts were deployed");
    return block ?? 0;
  };
  return new Follower({
    db,
    reader: chain.reader,
    name: PROTOCOL_FOLLOWER,
    addresses,
    topics: PROTOCOL_TOPICS,
    startBlock: startBlock ?? findStart,
    log,
    prepare: (block) => catchUpContracts({ db, chain, apply }, block),
    apply,
    foresee: (logs) => decodeAhead(history, logs),
    rollback: (trx, lastGoodBlock) => rollBack(trx, history, tailAfter(chainId, lastGoodBlock)),
    committed: onBlock.wake,
  });
}
