import { removeBridgeEvents, storeBridgeEvents } from "./bridge/ledger.ts";
import type { ChainLog } from "./chain/follower.ts";
import type { Config } from "./config.ts";
import type { Db } from "./db/database.ts";
import { lockHistory } from "./db/history-lock.ts";
import { type PushQueue, queueLateSubscribers, queuePushes } from "./delivery/queue.ts";
import { submissionsOf } from "./notifications/resolve.ts";
import { rejudge, storeNotifications, withdrawNotifications } from "./notifications/store.ts";
import { decodeProtocolEvents } from "./protocol-events.ts";
import { aliasEventsOf } from "./registry/aliases.ts";
import { refreshChannels } from "./registry/channels.ts";
import { type Facts, factsIn, factsOf, removeFacts, storeFacts } from "./registry/facts.ts";
import type { Tail } from "./registry/position.ts";

// Chains are read at their own pace, so a fact can arrive after a notification that it bears on. Every write here
// therefore also mends the notifications already stored, and the outcome is the same in any order of arrival.

export interface History {
  config: Config;
  pushQueue: PushQueue;
}

/** Takes the logs of Comm and Core into the registry, the inboxes and the push queue. */
export async function applyLogs(trx: Db, history: History, logs: ChainLog[]): Promise<void> {
  if (logs.length === 0) return;
  const { config, pushQueue } = history;
  const events = decodeProtocolEvents(logs);
  const facts = factsOf(events);
  const submissions = submissionsOf(events, config.limits);

  await lockHistory(trx);
  await queueLateSubscribers(
    trx,
    pushQueue,
    facts.subscription_events.filter(({ subscribed }) => subscribed),
  );
  await storeFacts(trx, facts);
  await followChannels(trx, history, facts);
  await queuePushes(trx, pushQueue, await storeNotifications(trx, submissions, config.push.defaultTtl));
  await storeBridgeEvents(trx, events);
}

/** Undoes everything that came from the blocks a reorg has orphaned. */
export async function rollBack(trx: Db, history: History, tail: Tail): Promise<void> {
  await lockHistory(trx);
  await withdrawNotifications(trx, tail);
  const facts = await factsIn(trx, tail);
  await queueLateSubscribers(
    trx,
    history.pushQueue,
    facts.subscription_events.filter(({ subscribed }) => !subscribed),
  );
  await removeFacts(trx, tail);
  await removeBridgeEvents(trx, tail);
  await followChannels(trx, history, facts);
}

async function followChannels(trx: Db, { config, pushQueue }: History, facts: Facts): Promise<void> {
  const events = [...facts.channel_events, ...facts.alias_events];
  if (events.length === 0) return;
  const channels = [...new Set(facts.channel_events.map(({ channel }) => channel))];
  await refreshChannels(trx, channels, config.limits);

  // What happens to a channel also bears on what its aliases sent.
  const claims = [...facts.alias_events, ...(await aliasEventsOf(trx, channels))];
  const senders = new Set([...channels, ...claims.flatMap(({ claimant, claimed }) => [claimant, claimed])]);
  const since = events.reduce((earliest, { at }) => Math.min(earliest, at), Number.POSITIVE_INFINITY);
  await queuePushes(trx, pushQueue, await rejudge(trx, [...senders], since));
}
