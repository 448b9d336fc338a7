import { type Address, getAddress, type Hash } from "viem";
import { parseAccount } from "./address.ts";
import type * as Api from "./api-types.ts";
import { sendBatch } from "./batch.ts";
import * as changes from "./channel-changes.ts";
import type { ChannelProfile } from "./channel-profile.ts";
import { type ChannelAction, type ChannelQuote, quoteChannel } from "./channel-quote.ts";
import { type Alias, setAlias, setDelegate } from "./channel-senders.ts";
import { type DestinationCalls, destinationCalls } from "./destinations.ts";
import type { ChannelReach, LogEntry, LogFilters, LogPage } from "./owner-types.ts";
import { disablePush, enablePush, type PushOptions } from "./push.ts";
import { type ChainOptions, type MinedTransaction, type OnChainNotification, relayNotification } from "./relay.ts";
import { type ClientOptions, type MessageSigner, Session } from "./session.ts";
import type { NewChannelSetting } from "./settings.ts";
import { type SignInCalls, signInCalls } from "./sign-ins.ts";
import type { Signer } from "./signer.ts";
import type { OperatorStatus } from "./status-types.ts";
import { type StreamOptions, stream } from "./stream.ts";
import * as subscriptions from "./subscriptions.ts";
import type { TransactionOptions } from "./transact.ts";

/** A browser's `PushSubscription`, as its `toJSON()` gives it. */
export interface DeviceSubscription {
  endpoint?: string;
  keys?: Record<string, string>;
  /** For a device that knows only the legacy encoding. */
  encoding?: "aesgcm";
  /** The key that it subscribed with, if that is not the relayer's current one. */
  vapidPublicKey?: string;
  /** Leaves the browser's other accounts on it. */
  shared?: boolean;
  /** A page of the registering site, which a push with no link opens. */
  home?: string;
}

export type PageOptions = {
  limit?: number;
  /** The `next` of the page before. */
  cursor?: string | null;
};

/** A channel or a delegate is named by its address, bare or in a CAIP form. */
export interface Client extends DestinationCalls, SignInCalls {
  /** The bearer token of the current sign-in. */
  readonly token: string | undefined;
  config(): Promise<Api.RelayerInfo>;
  /** Signs in with Ethereum (EIP-4361) now, which other calls do when they need to. `signer` replaces the client's. */
  signIn(signer?: Signer | MessageSigner): Promise<void>;
  /** Ends the sign-in, and with it the pushes to the devices that it registered. */
  signOut(): Promise<void>;
  account(): Promise<Api.AccountInfo>;

  /** Turns on push in this browser. Call it from a click, and again on later visits to follow a new VAPID key. */
  enablePush(options?: PushOptions): Promise<{ id: string }>;
  disablePush(): Promise<void>;
  devices(): Promise<Api.DeviceInfo[]>;
  addDevice(subscription: DeviceSubscription): Promise<{ id: string }>;
  removeDevice(id: string): Promise<void>;
  /** Pushes a test message, and says what the device's push service answered. */
  testDevice(id: string): Promise<{ outcome: "accepted" | "gone" | "retry" | "rejected"; reason?: string }>;

  /** Subscribes at no cost: on chain where the relayer's sponsor pays, and otherwise off chain. */
  subscribe(channel: string, options?: subscriptions.SubscribeOptions): Promise<subscriptions.SubscriptionChange>;
  /** Ends a subscription, wherever it was made. */
  unsubscribe(channel: string, options?: subscriptions.UnsubscribeOptions): Promise<subscriptions.SubscriptionChange>;
  subscriptions(): Promise<Api.Subscription[]>;

  inbox(options?: PageOptions & { box?: Api.Box; channel?: string; unread?: boolean }): Promise<Api.InboxPage>;
  unread(): Promise<Api.UnreadCounts>;
  markRead(which: string[] | { all: true; box?: Api.Box; channel?: string }): Promise<Api.UnreadCounts>;
  /** The inbox as it changes. It reconnects and resumes by itself, and each connection starts with `ready`. */
  stream(options?: StreamOptions): AsyncGenerator<Api.InboxEvent, void>;

  channels(options?: PageOptions & { query?: string }): Promise<Api.ChannelPage>;
  channel(channel: string): Promise<Api.ChannelDetails>;
  subscribers(channel: string, options?: PageOptions & { details?: boolean }): Promise<Api.SubscriberPage>;
  /** Whether an account subscribes, and how it can be reached. For the channel's owner. */
  subscriber(channel: string, account: string): Promise<Api.SubscriberInfo>;

  /** Sends with no transaction, as the channel's owner, a delegate or an API key. */
  send(channel: string, notification: Api.NewNotification): Promise<Api.NotificationReport>;
  /**
   * Sends any number of notifications, in order, and answers for each. A faulty one is refused, and the others go.
   * If a request fails, it throws a `BatchError`, whose `sent` has the answers so far.
   *
   * @example
   * const entries = await belfry.sendBatch(channel, borrowers.map((to) => ({ to, title: "Your loan is at risk" })));
   */
  sendBatch(channel: string, notifications: readonly Api.NewNotification[]): Promise<Api.BatchEntry[]>;
  /** Sends through Comm, in public, at the sponsor's cost. */
  sendOnChain(channel: string, notification: OnChainNotification, options?: ChainOptions): Promise<MinedTransaction>;
  report(channel: string, id: string): Promise<Api.NotificationReport>;
  reports(channel: string, options?: PageOptions): Promise<Api.ReportPage>;
  /**
   * Searches what a channel has sent, newest first. Go on until `next` is null, even after an empty page.
   *
   * @example
   * const { entries } = await belfry.log(channel, { outcome: "undelivered" });
   */
  log(channel: string, options?: PageOptions & LogFilters): Promise<LogPage>;
  logEntry(channel: string, id: string): Promise<LogEntry>;
  /**
   * Why an account got a notification, or did not. For the channel's owner.
   *
   * @example
   * const { verdict, message } = await belfry.recipient(channel, id, borrower);
   */
  recipient(channel: string, id: string, account: string): Promise<Api.RecipientReport>;
  /** The same for each account that a notification names. */
  recipients(channel: string, id: string, options?: PageOptions): Promise<Api.RecipientPage>;
  /** The triggers that send for a channel. Only the relayer's operator may leave the channel out. */
  triggers(channel?: string): Promise<Api.TriggerStatus[]>;
  /** Chains, triggers, queues, transports and keys. For an account in the config's `operator.accounts`. */
  operatorStatus(): Promise<OperatorStatus>;
  /** The last `days` UTC days, 30 by default, oldest first. */
  stats(channel: string, options?: { days?: number }): Promise<Api.DayStats[]>;
  /** How many subscribers had a destination, on those of the last `days` days that were counted. */
  reach(channel: string, options?: { days?: number }): Promise<ChannelReach>;
  /** Why a notification's pushes failed for good, the commonest reason first. */
  failures(channel: string, id: string): Promise<Api.PushFailure[]>;
  /** Sends it again, with a new TTL, to the devices that it failed for. At most three times. */
  retry(channel: string, id: string): Promise<{ devices: number }>;
  /** Cancels a scheduled notification. */
  cancel(channel: string, id: string): Promise<void>;
  /** What became of the notifications and cross-chain requests in a transaction. */
  transaction(hash: Hash): Promise<Api.TransactionOutcome>;

  /** `key` is shown only this once. */
  createApiKey(channel: string, name: string): Promise<Api.ApiKeyInfo & { key: string }>;
  apiKeys(channel: string): Promise<Api.ApiKeyInfo[]>;
  revokeApiKey(channel: string, id: string): Promise<void>;
  /** Stores a JSON document, for an identity of the form `1+<cid>`. */
  uploadDocument(document: object): Promise<{ cid: string }>;
  document(cid: string): Promise<unknown>;

  /** What a change to the signer's channel would cost. It asks for no signature. */
  quoteChannel(action: ChannelAction, options?: { chainId?: number }): Promise<ChannelQuote>;
  /** Creates the signer's channel from any chain, and waits until it can send. */
  createChannel(profile: ChannelProfile, options?: changes.CreateChannelOptions): Promise<changes.ChannelReceipt>;
  /** Replaces the whole profile. */
  updateChannel(profile: ChannelProfile, options?: changes.PaymentOptions): Promise<changes.ChannelReceipt>;
  setChannelSettings(settings: NewChannelSetting[], options?: changes.PaymentOptions): Promise<changes.ChannelReceipt>;
  deactivateChannel(options?: TransactionOptions): Promise<changes.ChannelReceipt>;
  reactivateChannel(options?: changes.PaymentOptions): Promise<changes.ChannelReceipt>;
  addDelegate(delegate: string, options?: TransactionOptions): Promise<MinedTransaction>;
  removeDelegate(delegate: string, options?: TransactionOptions): Promise<MinedTransaction>;
  /** The signer's half of an alias. The channel names the alias, and the alias, on its own chain, names the channel. */
  addAlias(other: Alias, options?: TransactionOptions): Promise<MinedTransaction>;
  /** Either side can end an alias, from the chain where it added its half. */
  removeAlias(other: Alias, options?: TransactionOptions): Promise<MinedTransaction>;
  /** How far a request from a spoke to Core has come. */
  request(id: Hash): Promise<Api.CrossChainRequest>;
}

const addressOf = (text: string): Address => getAddress(parseAccount(text));

function channelPath(channel: string, ...rest: string[]): string {
  return ["/v1/channels", addressOf(channel), ...rest.map(encodeURIComponent)].join("/");
}

/**
 * A client of one relayer.
 *
 * @example
 * const belfry = createClient({ url: "http://127.0.0.1:4000", signer: window.ethereum, storage: localStorage });
 * await belfry.subscribe(channel, { push: true });
 */
export function createClient(clientOptions: ClientOptions): Client {
  const session = new Session(clientOptions);
  const [ask, call] = [session.ask.bind(session), session.call.bind(session)];

  return {
    get token() {
      return session.token;
    },
    config: () => ask("GET", "/v1/config"),
    signIn: (signer) => session.signIn(signer),
    async signOut() {
      // This browser's device may belong to an earlier sign-in, which has since been renewed.
      await disablePush(session, { signingOut: true }).finally(() => session.signOut());
    },
    account: () => call("GET", "/v1/account"),

    enablePush: (options = {}) => enablePush(session, options),
    disablePush: () => disablePush(session),
    devices: async () => (await call<{ devices: Api.DeviceInfo[] }>("GET", "/v1/devices")).devices,
    addDevice: (body) => call("POST", "/v1/devices", { body }),
    removeDevice: (id) => call("DELETE", `/v1/devices/${encodeURIComponent(id)}`),
    testDevice: (id) => call("POST", `/v1/devices/${encodeURIComponent(id)}/test`),
    ...destinationCalls(session),
    ...signInCalls(session),

    subscribe: async (channel, options = {}) => subscriptions.subscribe(session, addressOf(channel), options),
    unsubscribe: async (channel, options = {}) => subscriptions.unsubscribe(session, addressOf(channel), options),
    subscriptions: async () =>
      (await call<{ subscriptions: Api.Subscription[] }>("GET", "/v1/subscriptions")).subscriptions,

    inbox: (query = {}) => call("GET", "/v1/inbox", { query: { ...query, unread: query.unread || undefined } }),
    unread: () => call("GET", "/v1/inbox/unread"),
    markRead: (which) => call("POST", "/v1/inbox/read", { body: Array.isArray(which) ? { ids: which } : which }),
    stream: (options = {}) => stream(session, options),

    channels: (query) => ask("GET", "/v1/channels", { query }),
    channel: async (channel) => ask("GET", channelPath(channel)),
    subscribers: async (channel, query) => call("GET", channelPath(channel, "subscribers"), { query }),
    subscriber: async (channel, account) => call("GET", channelPath(channel, "subscribers", addressOf(account))),

    send: async (channel, body) => call("POST", channelPath(channel, "notifications"), { body }),
    sendBatch: async (channel, list) => sendBatch(session, channelPath(channel, "notifications", "batch"), list),
    sendOnChain: async (channel, notification, options = {}) =>
      relayNotification(session, addressOf(channel), notification, options),
    report: async (channel, id) => call("GET", channelPath(channel, "notifications", id)),
    reports: async (channel, query) => call("GET", channelPath(channel, "notifications"), { query }),
    log: async (channel, query) => call("GET", channelPath(channel, "log"), { query: { ...query } }),
    logEntry: async (channel, id) => call("GET", channelPath(channel, "log", id)),
    recipient: async (channel, id, account) =>
      call("GET", channelPath(channel, "notifications", id, "recipients", addressOf(account))),
    recipients: async (channel, id, query) =>
      call("GET", channelPath(channel, "notifications", id, "recipients"), { query }),
    triggers: async (channel) =>
      (await call<{ triggers: Api.TriggerStatus[] }>("GET", "/v1/triggers", { query: { channel } })).triggers,
    operatorStatus: () => call("GET", "/v1/status"),
    stats: async (channel, query) =>
      (await call<{ days: Api.DayStats[] }>("GET", channelPath(channel, "stats"), { query })).days,
    reach: async (channel, query) => call("GET", channelPath(channel, "reach"), { query }),
    failures: async (channel, id) =>
      (await call<{ failures: Api.PushFailure[] }>("GET", channelPath(channel, "notifications", id, "failures")))
        .failures,
    retry: async (channel, id) => call("POST", channelPath(channel, "notifications", id, "retry")),
    cancel: async (channel, id) => call("DELETE", channelPath(channel, "notifications", id)),
    transaction: (hash) => ask("GET", `/v1/transactions/${hash}`),

    createApiKey: async (channel, name) => call("POST", channelPath(channel, "keys"), { body: { name } }),
    apiKeys: async (channel) => (await call<{ keys: Api.ApiKeyInfo[] }>("GET", channelPath(channel, "keys"))).keys,
    revokeApiKey: async (channel, id) => call("DELETE", channelPath(channel, "keys", id)),
    uploadDocument: (body) => call("POST", "/v1/documents", { body }),
    document: (cid) => ask("GET", `/v1/documents/${encodeURIComponent(cid)}`),

    quoteChannel: (action, options = {}) => quoteChannel(session, action, options),
    createChannel: (profile, options = {}) => changes.createChannel(session, profile, options),
    updateChannel: (profile, options = {}) => changes.updateChannel(session, profile, options),
    setChannelSettings: (settings, options = {}) => changes.setChannelSettings(session, settings, options),
    deactivateChannel: (options = {}) => changes.deactivateChannel(session, options),
    reactivateChannel: (options = {}) => changes.reactivateChannel(session, options),
    addDelegate: async (delegate, options = {}) => setDelegate(session, addressOf(delegate), true, options),
    removeDelegate: async (delegate, options = {}) => setDelegate(session, addressOf(delegate), false, options),
    addAlias: (other, options = {}) => setAlias(session, other, true, options),
    removeAlias: (other, options = {}) => setAlias(session, other, false, options),
    request: (id) => ask("GET", `/v1/requests/${id}`),
  };
}
