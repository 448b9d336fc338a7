"use client";

import "../bell/index.ts";

export type { BellWords } from "../bell/words.ts";
export { BelfryBell, type BelfryBellProps } from "./bell.ts";
export {
  type InboxState,
  type PushState,
  type SubscriptionState,
  useInbox,
  usePush,
  useSubscription,
} from "./hooks.ts";
export { BelfryProvider, type BelfryProviderProps } from "./provider.ts";
