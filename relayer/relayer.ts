import { createServer } from "./api/server.ts";
import { startRounds } from "./bridge/rounds.ts";
import { routesOf } from "./bridge/routes.ts";
import { parseConfig, type RelayerConfig } from "./config.ts";
import { openDatabase } from "./db/database.ts";
import { startJobs } from "./db/jobs.ts";
import { startFanOut } from "./delivery/fan-out.ts";
import { openPushQueue } from "./delivery/queue.ts";
import { StreamHub } from "./delivery/stream/hub.ts";
import { startDocumentFetcher } from "./documents/fetcher.ts";
import { awaitOtherChains, followChain } from "./followed-chains.ts";
import { applyDocuments } from "./history.ts";
import { createLogger } from "./log.ts";
import type { Loop } from "./loop.ts";
import { createMetrics, watchTriggers } from "./metrics.ts";
import { startSchedule } from "./notifications/schedule.ts";
import { ensureChannelZero } from "./registry/channels.ts";
import { createSenders } from "./senders.ts";
import { startSponsor } from "./sponsor/rounds.ts";
import { startTriggers } from "./triggers/start.ts";
import { WebPushSender } from "./webpush/sender.ts";

export interface Relayer {
  /** Where it listens. */
  url: string;
  /** Finishes the work in hand, and closes everything. */
  stop(): Promise<void>;
}

/** Starts a relayer: it follows the chains, serves the API and delivers pushes until it is stopped. */
export async function startRelayer(settings: RelayerConfig): Promise<Relayer> {
  const config = parseConfig(settings);
  const log = createLogger(config.logLevel);
  // Parts close in the reverse of the order they opened, also when a later one fails to start.
  await using parts = new AsyncDisposableStack();

  const database = parts.adopt(await openDatabase(config.database), (opened) => opened.close());
  const { db } = database;
  for (const { core, chainId } of config.chains) if (core) await ensureChannelZero(db, chainId);

  const policy = { extraHosts: config.push.extraHosts, allowLoopback: config.dev };
  const { subject, privateKey, previousKeys } = config.vapid;
  const sender = new WebPushSender({ subject, vapidKeys: [privateKey, ...previousKeys], policy });
  parts.defer(() => sender.close());

  const jobs = parts.adopt(await startJobs(database, log), (started) => started.stop());
  const pushQueue = await openPushQueue(jobs);

  // Whatever waits on a chain looks again when a block has been read or one of our transactions has ended.
  const loops: Loop[] = [];
  const wake = (): void => {
    for (const loop of loops) loop.wake();
  };

  const history = { config, pushQueue };
  const chains = config.chains.map((chain) => followChain(chain, { db, history, log, committed: wake }));
  for (const { connection, follower } of chains) {
    parts.defer(() => connection.close());
    parts.defer(() => follower.stop());
  }
  const senders = createSenders({ db, chains, spenders: [config.bridge, config.sponsor], log, onSettled: wake });
  parts.defer(() => senders.stop());
  const sponsor =
    config.sponsor && startSponsor({ db, chains, settings: config.sponsor, log, onEnqueued: senders.wake });
  if (sponsor) loops.push(parts.adopt(sponsor, () => sponsor.stop()));
  const metrics = createMetrics(chains);
  watchTriggers(metrics, db, config);
  const streams = await StreamHub.start(database, { log, streamsPerAccount: config.limits.streamsPerAccount });
  parts.defer(() => streams.stop());

  const server = parts.adopt(
    await createServer({
      db,
      config,
      history,
      chains,
      policy,
      pushSender: sender,
      store: database.store,
      streams,
      metrics,
      log,
      wakeSponsor: () => sponsor?.wake(),
    }),
    (api) => api.close(),
  );
  const url = await server.listen();

  for (const { follower } of chains) follower.start();
  senders.start();
  if (config.bridge) {
    const reachable = chains.map(({ config, connection }) => ({ ...config, client: connection.client }));
    const routes = routesOf(reachable, config.bridge.guardianUrls);
    const rounds = startRounds({ db, settings: config.bridge, routes, log, onEnqueued: senders.wake });
    loops.push(parts.adopt(rounds, () => rounds.stop()));
  }
  const fetcher = startDocumentFetcher({
    db,
    settings: config,
    log,
    onSettled: (trx, cids) => applyDocuments(trx, history, cids),
  });
  loops.push(parts.adopt(fetcher, () => fetcher.stop()));
  parts.adopt(startSchedule(db, history, log), (schedule) => schedule.stop());
  parts.adopt(startTriggers({ db, history, chains, log }), (triggers) => triggers.stop());
  await startFanOut({
    db,
    config,
    queue: pushQueue,
    sender,
    metrics,
    log,
    inboxUrl: new URL(config.publicUrl ?? url).href,
    awaitOtherChains: (sent) => awaitOtherChains(chains, sent),
  });

  const running = parts.move();
  let stopped: Promise<void> | undefined;
  return { url, stop: () => (stopped ??= running.disposeAsync()) };
}
