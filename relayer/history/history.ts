import type { Logger } from "pino";
import { removeBridgeEvents, storeBridgeEvents } from "../bridge/ledger.ts";
import type { ChainLog } from "../chain/follower.ts";
import { decodeProtocolEvent, type ProtocolEvent } from "../chain/protocol-events.ts";
import { rereadChains } from "../chain/rereading.ts";
import type { Config } from "../config/config.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { withHistoryLock } from "../db/history-lock.ts";
import { type PushQueue, queuePushes } from "../delivery/queue.ts";
import { recordArrivals } from "../inbox/arrivals.ts";
import { type Submission, submissionsOf, unreadSubmissions, withDocuments } from "../notifications/resolve.ts";
import { storedSince } from "../notifications/retention.ts";
import {
  type Accepted,
  newestSecond,
  rejudge,
  type Stored,
  storeNotifications,
  withdrawNotifications,
} from "../notifications/store.ts";
import { aliasEventsOf, answeredClaims } from "../registry/aliases.ts";
import { channelsDescribedBy, channelsToCompare, refreshChannels } from "../registry/channels.ts";
import { type Facts, factsIn, factsOf, removeFacts, storeFacts, withTolerance } from "../registry/facts.ts";
import { mapPatiently } from "../support/batched.ts";
import { type Loop, startLoop } from "../support/loop.ts";
import type { Metrics } from "../support/metrics.ts";
import { earliestReach, type FactPosition, type Tail, tailAfter } from "../support/position.ts";
import { reachingLatecomers } from "./latecomers.ts";
import { hasPostponed, takeOrPostpone, takePostponed } from "./rejudging.ts";

// Chains are read at their own pace, so a fact can arrive after a notification that it bears on. Every write here
// therefore also mends the notifications already stored, and the outcome is the same in any order of arrival.

/** With the longest texts, this many still fit in one statement's parameter. */
const ADMITTED_AT_ONCE = 1000;

const LOOK_EVERY_MS = 1000;

export interface History {
  config: Config;
  pushQueue: PushQueue;
  metrics: Metrics;
}

interface Decoded {
  events: ProtocolEvent[];
  sent: Submission[];
}

const decodedAhead = new WeakMap<ChainLog[], Promise<Decoded>>();

async function decode({ config }: History, logs: ChainLog[]): Promise<Decoded> {
  const events = (await mapPatiently(logs, decodeProtocolEvent)).filter((event) => event !== undefined);
  return { events, sent: await submissionsOf(events, config.limits) };
}

/** Starts on the part of `applyLogs` that needs no database. A failure counts when these logs are applied. */
export function decodeAhead(history: History, logs: ChainLog[]): void {
  const decoded = decode(history, logs);
  decoded.catch(() => {});
  decodedAhead.set(logs, decoded);
}

/** Takes the logs of Comm and Core into the registry, the inboxes and the push queue. */
export async function applyLogs(db: Db, history: History, logs: ChainLog[]): Promise<void> {
  if (logs.length === 0) return;
  const { events, sent } = await (decodedAhead.get(logs) ?? decode(history, logs));
  decodedAhead.delete(logs);
  const since = storedSince(history.config.retentionDays);
  const submissions = sent.filter(({ at }) => at >= since);

  const store = async (trx: HistoryWriter): Promise<void> => {
    await applyFacts(trx, history, factsOf(events));
    await admit(trx, history, submissions);
    await storeBridgeEvents(trx, events);
  };
  // A CID notes that its document is wanted, and two chains may want the same ones.
  const onlySends = sent.length === events.length && sent.every(({ cid }) => !cid);
  await withHistoryLock({ db, metrics: history.metrics }, store, onlySends ? { sendingFor: [] } : {});
}

/** Undoes everything that came from the blocks a reorg has orphaned. */
export function rollBack(db: Db, history: History, tail: Tail): Promise<void> {
  return withHistoryLock({ db, metrics: history.metrics }, async (trx) => {
    await announceWithdrawals(trx, await withdrawNotifications(trx, tail));
    const facts = await factsIn(trx, tail);
    const undone = [...facts.subscription_events.filter(({ subscribed }) => !subscribed), ...facts.choice_events];
    // An unsubscribe also holds back the pushes of earlier notifications that had not left yet.
    const latecomers = (await unlessReread(trx, undone)).map(({ channel, account }) => ({
      channel,
      account,
      since: 0,
    }));
    await reachingLatecomers(trx, history.pushQueue, latecomers, () => removeFacts(trx, tail));
    await followChannels(trx, history, facts);
    await removeBridgeEvents(trx, tail);
  });
}

/** Takes up the channels and notifications that waited for these documents. */
export async function applyDocuments(trx: HistoryWriter, history: History, cids: string[]): Promise<void> {
  await refreshChannels(trx, await channelsDescribedBy(trx, cids), history.config.limits);
  await admit(trx, history, await unreadSubmissions(trx, { cids }));
}

/** Fills in what a migration could not work out for the channels that were stored before it. */
export async function completeChannels(db: Db, { config, metrics }: History): Promise<void> {
  const channels = await channelsToCompare(db);
  if (channels.length === 0) return;
  await withHistoryLock({ db, metrics }, (trx) => refreshChannels(trx, channels, config.limits));
}

/** Stores facts, and mends what they bear on. */
export async function applyFacts(trx: HistoryWriter, history: History, given: Facts): Promise<void> {
  const facts = withTolerance(given, history.config.clockToleranceSeconds);
  const joining = [...facts.subscription_events.filter(({ subscribed }) => subscribed), ...facts.choice_events];
  const newest = joining.length > 0 ? await newestSecond(trx) : -1;
  const late = await unlessReread(
    trx,
    joining.filter((event) => earliestReach([event]) <= newest),
  );
  const latecomers = late.map(({ channel, account, ...event }) => ({
    channel,
    account,
    since: earliestReach([event]),
  }));
  await reachingLatecomers(trx, history.pushQueue, latecomers, () => storeFacts(trx, facts));
  await followChannels(trx, history, facts);
}

/** The one road of every notification: resolve, authorise, store, queue. */
export async function admit(trx: HistoryWriter, history: History, submissions: Submission[]): Promise<Stored[]> {
  const { config, metrics } = history;
  const all: Stored[] = [];
  for (let start = 0; start < submissions.length; start += ADMITTED_AT_ONCE) {
    const resolved = await withDocuments(trx, submissions.slice(start, start + ADMITTED_AT_ONCE), config);
    const stored = await storeNotifications(trx, resolved, config);
    await deliver(
      trx,
      history,
      stored.filter(({ status }) => status === "accepted"),
    );
    all.push(...stored);
  }
  for (const { status, origin } of all)
    if (status === "refused") metrics.refusals.inc({ origin, code: "notification-refused" });
  return all;
}

/** An event that a rebuild takes away and brings back is not late, and the account's later ones have yet to return. */
async function unlessReread<Event extends FactPosition>(trx: Db, events: Event[]): Promise<Event[]> {
  if (events.length === 0) return events;
  const reread = await rereadChains(trx);
  return events.filter(({ chain_id, seq }) => seq >= tailAfter(chain_id, reread.get(chain_id) ?? -1).seq);
}

async function deliver(trx: HistoryWriter, { pushQueue }: History, accepted: Accepted[]): Promise<void> {
  await queuePushes(trx, pushQueue, accepted);
  await recordArrivals(
    trx,
    accepted.map(({ id }) => ({ id })),
  );
}

/** Tells live streams that these notifications have left inboxes. */
export function announceWithdrawals(trx: HistoryWriter, ids: string[]): Promise<void> {
  return recordArrivals(
    trx,
    ids.map((id) => ({ id, withdrawn: true })),
  );
}

async function followChannels(trx: HistoryWriter, history: History, facts: Facts): Promise<void> {
  const events = [...facts.channel_events, ...facts.alias_events];
  if (events.length === 0) return;
  const channels = [...new Set(facts.channel_events.map(({ channel }) => channel))];
  await refreshChannels(trx, channels, history.config.limits);

  // What happens to a channel also bears on what its aliases sent. A claim that nobody has answered bears on nothing.
  const claims = await answeredClaims(trx, [...facts.alias_events, ...(await aliasEventsOf(trx, channels))]);
  const senders = new Set([...channels, ...claims.flatMap(({ claimant, claimed }) => [claimant, claimed])]);
  await judgeAgain(trx, history, await takeOrPostpone(trx, [...senders], earliestReach(events)));
}

async function judgeAgain(trx: HistoryWriter, history: History, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const { accepted, refused } = await rejudge(trx, ids, history.config);
  await announceWithdrawals(trx, refused);
  await deliver(trx, history, accepted);
  await admit(trx, history, await unreadSubmissions(trx, { ids }));
}

/** Judges again what was too much to judge when its fact was read. Any number of processes may run this. */
export function startRejudging(db: Db, history: History, log: Logger): Loop {
  return startLoop({ log, name: "judge notifications again" }, async () => {
    if (!(await hasPostponed(db))) return LOOK_EVERY_MS;
    await withHistoryLock({ db, metrics: history.metrics }, async (trx) =>
      judgeAgain(trx, history, await takePostponed(trx)),
    );
    return 0;
  });
}
