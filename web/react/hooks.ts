import { useMemo } from "react";
import type { Address } from "viem";
import type { Channel, InboxNotification } from "../../sdk/api-types.ts";
import type { BelfryError } from "../../sdk/error.ts";
import type { ChannelSetting } from "../../sdk/settings.ts";
import * as actions from "../bell/actions.ts";
import type { Task } from "../bell/tasks.ts";
import { useBell } from "./provider.ts";
import type { PushStatus, Snapshot, Status } from "./store.ts";

/** It never rejects, so it can be an `onClick`. It says whether it succeeded, and the hook's `error` says why not. */
type Action = () => Promise<boolean>;

interface Progress {
  /** One of this hook's actions is under way. */
  pending: boolean;
  /** Why the last action failed, if it was this hook's, or why the status is `failed`. */
  error: BelfryError | undefined;
}

export interface InboxState extends Progress {
  status: Status;
  account: Address | undefined;
  /** Newest first, and kept up to date. */
  notifications: InboxNotification[];
  /** It stops at 100. */
  unread: number;
  hasMore: boolean;
  loadMore: Action;
  markRead(id: string): Promise<boolean>;
  markAllRead: Action;
  /** Picks up what was read or changed on other devices, or tries again after a failure. */
  refresh(): Promise<void>;
  /** Signs in without subscribing. */
  signIn: Action;
  /** Ends the sign-in, and with it the pushes to this browser. */
  signOut: Action;
}

export interface SubscriptionState extends Progress {
  status: Status;
  channel: Channel | undefined;
  subscribed: boolean;
  /** The channel's settings, with the account's choices in place of the defaults. */
  settings: ChannelSetting[];
  /** Signs in, subscribes and turns on push, with one signature. Call it from a click, before anything is awaited. */
  subscribe: Action;
  unsubscribe: Action;
  /** Takes `settings` with some choices changed. They show at once, and are taken back if the relayer refuses. */
  saveSettings(settings: ChannelSetting[]): Promise<boolean>;
}

export interface PushState extends Progress {
  status: PushStatus;
  /** Signs in if need be. Call it from a click, before anything is awaited. */
  enable: Action;
  disable: Action;
}

function progressOf({ busy, problem, status }: Snapshot, tasks: (Task | undefined)[]): Progress {
  const isOwn = status === "failed" || tasks.includes(problem?.task);
  return { pending: busy.some((task) => tasks.includes(task)), error: isOwn ? problem?.error : undefined };
}

/**
 * The account's notifications from the provider's channel.
 *
 * @example
 * const { notifications, unread, markRead } = useInbox();
 */
export function useInbox(): InboxState {
  const [bell, snapshot] = useBell("useInbox");
  const { status, account, notifications, unread, hasMore } = snapshot;
  const calls = useMemo(
    () => ({
      loadMore: () => actions.loadMore(bell),
      markRead: (id: string) => actions.markRead(bell, id),
      markAllRead: () => actions.markRead(bell),
      refresh: () => bell.refresh(),
      signIn: () => actions.signIn(bell),
      signOut: () => actions.signOut(bell),
    }),
    [bell],
  );
  const progress = progressOf(snapshot, [undefined, "more", "sign-in", "sign-out"]);
  return { status, account, notifications, unread, hasMore, ...progress, ...calls };
}

/**
 * The account's subscription to the provider's channel.
 *
 * @example
 * const { subscribed, subscribe } = useSubscription();
 * return subscribed ? null : <button onClick={subscribe}>Get alerts</button>;
 */
export function useSubscription(): SubscriptionState {
  const [bell, snapshot] = useBell("useSubscription");
  const { status, channel, subscribed, settings } = snapshot;
  const calls = useMemo(
    () => ({
      subscribe: () => actions.subscribe(bell),
      unsubscribe: () => actions.unsubscribe(bell),
      saveSettings: (changed: ChannelSetting[]) => actions.saveSettings(bell, changed),
    }),
    [bell],
  );
  return { status, channel, subscribed, settings, ...progressOf(snapshot, ["subscription", "settings"]), ...calls };
}

/**
 * Push for the account in this browser.
 *
 * @example
 * const { status, enable } = usePush();
 */
export function usePush(): PushState {
  const [bell, snapshot] = useBell("usePush");
  const calls = useMemo(
    () => ({ enable: () => actions.turnOnPush(bell), disable: () => actions.turnOffPush(bell) }),
    [bell],
  );
  return { status: snapshot.push, ...progressOf(snapshot, ["push"]), ...calls };
}
