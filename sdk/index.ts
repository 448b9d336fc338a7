export type {
  AccountInfo,
  ApiKeyInfo,
  BatchEntry,
  Box,
  ChainInfo,
  Channel,
  ChannelDetails,
  ChannelPage,
  ChannelState,
  CrossChainRequest,
  DayStats,
  Delivery,
  DeviceInfo,
  InboxEvent,
  InboxNotification,
  InboxPage,
  NewNotification,
  NotificationOutcome,
  NotificationReport,
  PushFailure,
  RecipientPage,
  RecipientReport,
  RelayerInfo,
  ReportPage,
  SubscriberInfo,
  SubscriberPage,
  Subscription,
  TransactionOutcome,
  TriggerStatus,
  UnreadCounts,
} from "./api-types.ts";
export { BatchError } from "./batch.ts";
export type { ChannelReceipt, CreateChannelOptions, PaymentOptions } from "./channel-changes.ts";
export type { ChannelProfile } from "./channel-profile.ts";
export type { ChannelAction, ChannelQuote } from "./channel-quote.ts";
export type { Alias } from "./channel-senders.ts";
export { type Client, createClient, type DeviceSubscription, type PageOptions } from "./client.ts";
export type {
  AddedDestination,
  DestinationInfo,
  DestinationRules,
  DigestSchedule,
  NewDestination,
  QuietHours,
} from "./destinations.ts";
export { BelfryError } from "./error.ts";
export { FormatError } from "./format-error.ts";
export { feeStakingAbi, pushCommAbi, pushCoreAbi, pushTokenAbi } from "./generated/abi.ts";
export type { NotificationType, Urgency } from "./notification.ts";
export type { ChannelReach, LogEntry, LogFilters, LogPage } from "./owner-types.ts";
export type { PushOptions } from "./push.ts";
export type { ChainOptions, MinedTransaction, OnChainNotification } from "./relay.ts";
export type { ClientOptions, MessageSigner, TokenStorage } from "./session.ts";
export type { ChannelSetting, NewChannelSetting, SettingChoice } from "./settings.ts";
export type { Pairing, SignInInfo } from "./sign-ins.ts";
export type { Signer } from "./signer.ts";
export type { OperatorStatus } from "./status-types.ts";
export type { StreamOptions } from "./stream.ts";
export type { SubscribeOptions, SubscriptionChange, UnsubscribeOptions } from "./subscriptions.ts";
export type { Progress, TransactionOptions } from "./transact.ts";
