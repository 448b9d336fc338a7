import type { Address, Hash } from "viem";
import type { NotificationType } from "./notification.ts";

/** A chain that a relayer follows. Only the hub has `core`. */
export interface ChainInfo {
  chainId: number;
  name: string;
  comm: Address;
  token: Address;
  core?: Address;
  /** A node that anybody may use, if the operator names one. */
  rpc?: string;
}

/** What a client needs to know about a relayer. */
export interface RelayerInfo {
  vapidPublicKey: string;
  /** Hub first. */
  chains: ChainInfo[];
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
  profileError?: string;
  /** `primary` from the admin, `secondary` from a channel that has a primary mark. */
  verified: "primary" | "secondary" | null;
  /** The chain that it was created from. */
  homeChainId: number;
  /** ISO 8601. Only a time-bound channel has one. */
  expiresAt?: string;
}

/** A channel, with who besides its own address can send for it. */
export interface ChannelDetails extends Channel {
  aliases: { chainId: number; address: Address }[];
  delegates: { chainId: number; address: Address }[];
}

export interface InboxNotification {
  id: string;
  channel: Address;
  type: NotificationType;
  title: string;
  body: string;
  link?: string;
  image?: string;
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

/** What became of one `sendNotification` call. */
export interface NotificationOutcome {
  id: string;
  channel: Address;
  /** `withdrawn` means that its block was reorganised away. */
  status: "accepted" | "refused" | "withdrawn";
  reason?: string;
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
