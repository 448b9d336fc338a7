import type { Address, Hash, Hex } from "viem";
import type { NotificationType, Urgency } from "./notification.ts";
import type { ChannelSetting } from "./settings.ts";

export type * from "./recipient-types.ts";

/** A chain that a relayer follows. Only the hub has `core`, and a relayer need not have a hub. */
export interface ChainInfo {
  chainId: number;
  name: string;
  /** A chain with none serves only triggers and the sign-ins of contract wallets. */
  comm?: Address;
  token?: Address;
  core?: Address;
  /** A node that anybody may use, if the operator names one. */
  rpc?: string;
  /** Whether `POST /v1/relay` pays for calls on this chain. */
  sponsored: boolean;
}

/** What a client needs to know about a relayer. */
export interface RelayerInfo {
  vapidPublicKey: string;
  /** The hub first, if there is one. The list may be empty. */
  chains: ChainInfo[];
  /** What `addDestination` takes, such as `email`. Browsers are always reached. */
  transports: string[];
  dev: boolean;
}

export type ChannelState = "active" | "deactivated" | "blocked" | "expired";

export interface Channel {
  address: Address;
  /** Only an `active` channel can send. */
  state: ChannelState;
  /** Empty when the channel's identity could not be read. `profileError` then says why. */
  name: string;
  info?: string;
  url?: string;
  icon?: string;
  tags?: string[];
  profileError?: string;
  /** `primary` from the admin, `secondary` from a channel that has a primary mark. */
  verified: "primary" | "secondary" | null;
  /** The chain that it was created from. For a configured channel, the chain of its contract, or 0. */
  homeChainId: number;
  /** Set if its profile and its state come from the relayer's config, and not from Core. */
  configured?: boolean;
  /** ISO 8601. Only a time-bound channel has one. */
  expiresAt?: string;
  /** Its categories, with their defaults. */
  settings: ChannelSetting[];
  subscribers: number;
}

export interface ChannelPage {
  channels: Channel[];
  next: string | null;
}

/** An account as a channel's owner sees it. */
export interface SubscriberInfo {
  account: Address;
  subscribed: boolean;
  /** ISO 8601. When it subscribed or unsubscribed, if it ever did. */
  since?: string;
  /** Those of its verified destinations, such as `webpush`. Empty unless it is subscribed. */
  transports: string[];
  /** The channel's settings, with its choices in place of the defaults. Empty unless it is subscribed. */
  settings: ChannelSetting[];
}

export interface SubscriberPage {
  subscribers: Address[];
  /** In the same order, if they were asked for. */
  details?: SubscriberInfo[];
  next: string | null;
}

export interface Subscription {
  channel: Channel;
  /** The channel's settings, with this account's choices in place of the defaults. */
  settings: ChannelSetting[];
}

/** Who is signed in. */
export interface AccountInfo {
  address: Address;
  /** The channels that this account can send for. */
  channels: { address: Address; role: "owner" | "delegate" }[];
  /** This sign-in can read and subscribe, and cannot run a channel. `channels` is then empty. */
  reader?: boolean;
  /** This sign-in may call `operatorStatus`. */
  operator?: boolean;
}

export interface DeviceInfo {
  id: string;
  /** The host of its push service. */
  service: string;
  /** The browser and system that registered it, such as `Firefox on Linux`. */
  label?: string;
  /** ISO 8601. */
  seenAt: string;
}

/** A channel, with who besides its own address can send for it. */
export interface ChannelDetails extends Channel {
  aliases: { chainId: number; address: Address }[];
  /** Those in the relayer's config have the `chainId` 0. */
  delegates: { chainId: number; address: Address }[];
}

export type Box = "inbox" | "spam";

export interface InboxNotification {
  id: string;
  channel: Address;
  channelName: string;
  read: boolean;
  type: NotificationType;
  title: string;
  body: string;
  link?: string;
  image?: string;
  category?: number;
  /** Absent if its sender gave none, which counts as `normal`. */
  urgency?: Urgency;
  /** ISO 8601. For a notification sent on chain, the time of its block. */
  sentAt: string;
  chainId?: number;
  transactionHash?: Hash;
}

export interface InboxPage {
  /** Newest first. */
  notifications: InboxNotification[];
  /** The cursor of the next page, or null after the last. */
  next: string | null;
}

/** Each count stops at 1,000. */
export interface UnreadCounts {
  inbox: number;
  spam: number;
}

/** An event of `GET /v1/inbox/stream`. `cursor` is its SSE id, from which a stream resumes. */
export type InboxEvent = { cursor: string } & (
  | { type: "ready" }
  | { type: "notification"; box: Box; notification: InboxNotification }
  | { type: "withdrawn"; id: string }
);

/** A notification to send with no transaction. */
export interface NewNotification {
  title: string;
  body?: string;
  /** One account or a list. Leave it out for a broadcast. */
  to?: string | string[];
  link?: string;
  image?: string;
  silent?: boolean;
  urgency?: Urgency;
  /** For how many seconds a push is still worth delivering. */
  ttl?: number;
  /** A newer push with the same topic replaces the older, whether a device shows it or has yet to collect it. */
  topic?: string;
  /** When it leaves inboxes: ISO 8601 with a time zone, or Unix seconds. */
  expiresAt?: string | number;
  /** The number of one of the channel's settings, from 1. Only subscribers who have it on get the notification. */
  category?: number;
  /** Compared with each subscriber's slider or range for that category. */
  value?: number;
  /** When to send it, written as `expiresAt` is. */
  sendAt?: string | number;
  /** Sending again with the same key gives the first report, and notifies nobody twice. */
  idempotencyKey?: string;
}

/** A notification as its channel sees it. */
export interface NotificationReport extends NotificationOutcome {
  type?: NotificationType;
  title?: string;
  body?: string;
  /** ISO 8601. In the future while it is `scheduled`. */
  sentAt: string;
  chainId?: number;
  transactionHash?: Hash;
  /** The accounts that it names, or the subscribers that a broadcast was for. */
  recipients: number;
  /** How many of them have it in their inbox. The others did not subscribe, or chose not to get its category. */
  inboxes: number;
  /** Set until a large audience has been counted. Meanwhile `inboxes` and `pending` go by the channel's subscribers. */
  estimated?: true;
  /**
   * By destination, of any transport. `accepted` means by its service. `done` is true once nothing is left to try.
   * If there are any, `deferred` were held back for a digest and `filtered` kept out, by their destinations' rules.
   */
  pushes: {
    accepted: number;
    gone: number;
    failed: number;
    deferred?: number;
    filtered?: number;
    pending: number;
    done: boolean;
  };
}

/** What became of one notification of a batch. */
export interface BatchEntry {
  /** Empty if it was too large for any request. */
  id: string;
  status: NotificationOutcome["status"];
  /** Why it was refused. */
  reason?: string;
}

/** The destinations at one service that a notification failed for, for one reason. */
export interface PushFailure {
  /** For a browser `fcm`, `mozilla`, `apple`, `wns` or `other`. Otherwise the transport, such as `email`. */
  service: string;
  reason: string;
  count: number;
}

export const TRIGGER_STATES = ["starting", "catching-up", "running", "failing", "halted"] as const;

/** How far one of the relayer's triggers has got. */
export interface TriggerStatus {
  name: string;
  kind: "event" | "schedule" | "poll";
  channel: Address;
  state: (typeof TRIGGER_STATES)[number];
  /** For events: the chain, the last block read, the confirmed blocks after it, and the events read but not handled. */
  chainId?: number;
  block?: number;
  lagBlocks?: number;
  waitingEvents?: number;
  /** For a schedule or a poll: its last successful run in ISO 8601, and how overdue the next is. */
  lastRunAt?: string;
  lagSeconds?: number;
  /** Why it is failing or halted. */
  error?: string;
}

export interface ReportPage {
  /** Newest first. */
  notifications: NotificationReport[];
  next: string | null;
}

/** One UTC day of a channel. */
export interface DayStats {
  /** Such as `2030-01-31`. */
  date: string;
  /** At the end of the day, or now. */
  subscribers: number;
  /** Those that were accepted, on any chain or off. */
  notifications: number;
  /** The pushes of these notifications, by device. */
  pushes: { accepted: number; gone: number; failed: number };
}

export interface ApiKeyInfo {
  id: string;
  name: string;
  createdBy: Address;
  /** ISO 8601. */
  createdAt: string;
  /** False once its creator has stopped being a delegate. */
  active: boolean;
}

/** A signed call for `POST /v1/relay`. `nonce` and `expiry` are decimal text. */
export type RelayRequest = { chainId: number; channel: Address; nonce: string; expiry: string; signature: Hex } & (
  | { action: "subscribe" | "unsubscribe"; subscriber: Address }
  | { action: "notify"; recipient: Address; signer: Address; identity: Hex }
);

export interface RelayStatus {
  id: string;
  chainId: number;
  status: "queued" | "sent" | "done" | "failed";
  transactionHash?: Hash;
  reason?: string;
}

export const NOTIFICATION_STATUSES = ["accepted", "refused", "pending", "scheduled", "cancelled", "withdrawn"] as const;

/** What became of one notification. */
export interface NotificationOutcome {
  id: string;
  channel: Address;
  /** `pending` waits for its document on IPFS. `withdrawn` means that its block was reorganised away. */
  status: (typeof NOTIFICATION_STATUSES)[number];
  reason?: string;
}

/** What became of everything in one transaction. Both lists are empty until the relayer has read its block. */
export interface TransactionOutcome {
  notifications: NotificationOutcome[];
  requests: CrossChainRequest[];
}

/** What a cross-chain request can ask for, in the order of the contracts' `RequestKind`. */
export const REQUEST_KINDS = [
  "create-channel",
  "update-channel",
  "set-settings",
  "reactivate-channel",
  "chat-request",
  "arbitrary-request",
  "deactivate-channel",
  "destroy-channel",
  "withdraw",
  "move-credit",
] as const;

/** A request from a spoke to Core. Amounts are decimal text, in the token's smallest unit. */
export interface CrossChainRequest {
  id: Hash;
  kind: (typeof REQUEST_KINDS)[number] | "unknown";
  /** The spoke. */
  chainId: number;
  transactionHash: Hash;
  requester: Address;
  amount: string;
  /** ISO 8601. */
  sentAt: string;
  /** A `failed` request becomes `refunded` once its tokens are back on the spoke. */
  status: "sent" | "signed" | "tokens-arrived" | "done" | "failed" | "refunded";
  /** What the next step waits for, in words. */
  waitingFor?: string;
  /** The transaction that executed it. */
  hubTransactionHash?: Hash;
  /** Why Core refused it. */
  reason?: string;
  /** What goes back to the requester on the spoke: a deposit, a withdrawal, or the tokens of a failed request. */
  refund?: {
    amount: string;
    status: "owed" | "sent" | "arrived";
    /** The transaction that sent it from the hub. */
    transactionHash?: Hash;
  };
}
