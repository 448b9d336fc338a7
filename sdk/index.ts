export type {
  AccountInfo,
  ApiKeyInfo,
  ChainInfo,
  Channel,
  ChannelDetails,
  CrossChainRequest,
  DayStats,
  DeviceInfo,
  InboxEvent,
  InboxNotification,
  NewNotification,
  NotificationReport,
  PushFailure,
  RelayerInfo,
  Subscription,
  UnreadCounts,
} from "./api-types.ts";
export type { ChannelReceipt } from "./channel-changes.ts";
export type { ChannelProfile } from "./channel-profile.ts";
export type { ChannelQuote } from "./channel-quote.ts";
export { type Client, createClient } from "./client.ts";
export { BelfryError } from "./error.ts";
export { FormatError } from "./format-error.ts";
export { feeStakingAbi, pushCommAbi, pushCoreAbi, pushTokenAbi } from "./generated/abi.ts";
export type { ClientOptions } from "./session.ts";
export type { ChannelSetting, SettingChoice } from "./settings.ts";
export type { Signer } from "./signer.ts";
export type { Progress } from "./transact.ts";
