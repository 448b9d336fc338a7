import type { ApiContext } from "../api/context.ts";
import { type ApiPlugin, createServer } from "../api/server.ts";
import { openChain } from "../chain/followed.ts";
import { ANSWERED_TOPIC, StatusBoard } from "../chain/status-board.ts";
import { type Config, parseConfig, type RelayerConfig } from "../config/config.ts";
import { openDatabase } from "../db/open.ts";
import { startFanOut } from "../delivery/fan-out.ts";
import { startSenders } from "../delivery/messages/senders.ts";
import { openPushQueue } from "../delivery/queue.ts";
import { homeOf } from "../destinations/devices.ts";
import { type NoticeQueue, sendNotices } from "../destinations/sign-in-notices.ts";
import { completeChannels } from "../history/history.ts";
import { StreamHub } from "../inbox/stream/hub.ts";
import { startConfiguredChannels } from "../intake/configured-channels.ts";
import { createSendRequests } from "../intake/requests.ts";
import { startJobs } from "../jobs/jobs.ts";
import { listen, signal } from "../jobs/listen.ts";
import { ensureChannelZero } from "../registry/channels.ts";
import { createLogger } from "../support/log.ts";
import type { Running } from "../support/loop.ts";
import { createMetrics } from "../support/metrics.ts";
import { openTransports } from "../transports/index.ts";
import { WebPushClient } from "../transports/webpush/client.ts";
import { WebPush } from "../transports/webpush/index.ts";
import { PushThreads } from "../transports/webpush/threads.ts";
import type { ProcessContext } from "./context.ts";
import { startEncryption } from "./encryption.ts";
import { startFollowerRole } from "./follower.ts";
import { startGauges } from "./gauges/index.ts";
import { makingWay } from "./making-way.ts";
import { SPENDING_TOPIC } from "./spending.ts";
import { startPostingActivity } from "./status/activity.ts";
import { readStatus } from "./status/index.ts";

export interface Relayer {
  /** Where it listens. */
  url: string;
  /** Finishes the work in hand, and closes everything. */
  stop(): Promise<void>;
  /**
   * Resolves if it has stopped by itself, because a newer Belfry is migrating its database. Starting it again waits for
   * that migration, and then fails if the migration went through.
   */
  displaced: Promise<void>;
}

/** Starts one process of a relayer. With all its roles it follows the chains, serves the API and delivers pushes. */
export async function startRelayer(settings: RelayerConfig): Promise<Relayer> {
  return startRelayerOn(parseConfig(settings), openDatabase);
}

/** The same, for a caller that opens the database itself. */
export async function startRelayerOn(config: Config, open: typeof openDatabase): Promise<Relayer> {
  const { roles, failoverMs } = config;
  const log = createLogger(config.logLevel);
  // Parts close in the reverse of the order they opened, also when a later one fails to start.
  await using parts = new AsyncDisposableStack();
  const keep = <Part extends Running>(part: Part): Part => parts.adopt(part, () => part.stop());
  const keepOpen = <Part extends { close(): Promise<void> }>(part: Part): Part => parts.adopt(part, () => part.close());

  const metrics = createMetrics();
  // Its self-check runs while the database opens.
  const engine = startEncryption(config, metrics, log);
  const silenceMs = 3 * failoverMs;
  const database = keepOpen(await open(config.database, { stalledMs: silenceMs, log, displace: true }));
  const { db, store } = database;
  for (const { core, chainId } of config.chains) if (core) await ensureChannelZero(db, chainId);

  const board = store.kind === "postgres" ? keep(new StatusBoard(db, { silenceMs, log })) : undefined;
  if (board) keep(await listen(store, ANSWERED_TOPIC, { log, wake: () => board.wake() }));
  const chains = config.chains.map((chain) => openChain(chain, board, { metrics, log }));
  for (const { connection } of chains) keepOpen(connection);

  const policy = { extraHosts: config.push.extraHosts, allowLoopback: config.dev };
  const { subject, privateKey, previousKeys } = config.vapid;
  const pushOptions = { subject, vapidKeys: [privateKey, ...previousKeys], policy, engine: await engine };
  const pushClient = keepOpen(new WebPushClient(pushOptions));
  const webPush = new WebPush(pushClient, {
    maxBytes: config.limits.pushPayloadBytes,
    homeOf: (device) => homeOf(config, device),
  });
  const transports = openTransports(config.transports, { dev: config.dev });
  for (const transport of transports.values()) keepOpen(transport);
  const onError = (err: unknown): void => log.error({ err }, "A sending thread failed; its pushes will be tried again");
  const threads = keepOpen(new PushThreads({ ...pushOptions, threads: config.push.threads, onError }));
  const jobs = keep(await startJobs(database, log, { failoverMs }));
  const pushQueue = await openPushQueue(jobs);
  const notices: NoticeQueue = await jobs.queue("sign-in-notices");

  const context: ProcessContext = {
    config,
    database,
    db,
    history: { config, pushQueue, metrics },
    chains,
    metrics,
    log,
  };
  await completeChannels(db, context.history);
  keep(await startConfiguredChannels(context));
  keep(startGauges(context));
  keep(startPostingActivity(context));

  let api: ApiContext | undefined;
  if (roles.includes("api")) {
    const streams = keep(await StreamHub.start(database, { log, streamsPerAccount: config.limits.streamsPerAccount }));
    api = {
      ...context,
      sends: createSendRequests(db, context.history),
      store,
      streams,
      notices,
      policy,
      webPush,
      transports,
      wakeSponsor: () => signal(db, SPENDING_TOPIC),
      readStatus: () => readStatus(context),
    };
  }
  const url = await keepOpen(await createServer(context, api, await pluginsFor(config))).listen();

  if (roles.includes("follower")) keep(await startFollowerRole(context));
  if (roles.includes("delivery")) {
    const inboxUrl = new URL(config.publicUrl ?? url).href;
    await sendNotices(notices);
    keep(await startSenders({ ...context, queue: pushQueue, transports, webPush, inboxUrl }));
    await startFanOut({
      ...context,
      queue: pushQueue,
      clients: { alerts: pushClient, bulk: threads },
      inboxUrl,
    });
  }

  return { url, ...makingWay(parts.move(), database, log) };
}

/** Push Protocol's dialect needs large libraries, so it is loaded only where it is served. */
async function pluginsFor({ roles, pushCompat }: Config): Promise<ApiPlugin[]> {
  if (!pushCompat || !roles.includes("api")) return [];
  const { servePushDialect } = await import("../push-compat/index.ts");
  return [(api, context) => servePushDialect(api, context, pushCompat)];
}
