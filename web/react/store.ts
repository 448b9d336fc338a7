import type { Address } from "viem";
import type { Channel, InboxNotification } from "../../sdk/api-types.ts";
import type { BelfryError } from "../../sdk/error.ts";
import { pushObstacle } from "../../sdk/push.ts";
import type { ChannelSetting } from "../../sdk/settings.ts";
import type { Signer } from "../../sdk/signer.ts";
import { Bell } from "../bell/bell.ts";
import type { Task } from "../bell/tasks.ts";

/** `disconnected` has no signer, and `signed-out` has one whose account has not signed in. */
export type Status = "loading" | "failed" | "disconnected" | "signed-out" | "signed-in";

/** `needs-home-screen` is Safari on an iPhone or iPad, where only an installed site gets push. */
export type PushStatus = "on" | "off" | "denied" | "needs-home-screen" | "unsupported";

/** A bell at one moment. */
export interface Snapshot {
  /** Whom it is for. */
  signer: Signer | null | undefined;
  status: Status;
  channel?: Channel;
  account?: Address;
  notifications: InboxNotification[];
  unread: number;
  hasMore: boolean;
  subscribed: boolean;
  settings: ChannelSetting[];
  push: PushStatus;
  busy: readonly Task[];
  problem?: { task: Task | undefined; error: BelfryError };
}

/** What a server renders, and a browser until the bell has started. */
export const LOADING: Snapshot = {
  signer: undefined,
  status: "loading",
  notifications: [],
  unread: 0,
  hasMore: false,
  subscribed: false,
  settings: [],
  push: "off",
  busy: [],
};

function snapshotOf({ state, signer, channel, tasks, offersPush }: Bell): Snapshot {
  const shared = {
    signer,
    channel,
    push: offersPush ? (pushObstacle() ?? "off") : "unsupported",
    busy: [...tasks.busy],
    problem: state.name === "failed" ? { task: undefined, error: state.error } : tasks.problem,
  } as const;
  if (state.name !== "signed-in") {
    const status = state.name === "signed-out" && !signer ? "disconnected" : state.name;
    return { ...LOADING, ...shared, status, settings: channel?.settings ?? LOADING.settings };
  }
  const { notifications, unread, hasMore, subscribed, settings, pushing } = state.feed;
  const own = { account: state.account, notifications, unread, hasMore, subscribed, settings };
  return { ...shared, ...own, status: "signed-in", push: pushing && shared.push === "off" ? "on" : shared.push };
}

/** A bell as `useSyncExternalStore` takes it. Making one starts nothing, so React may make it and throw it away. */
export class Store {
  readonly bell = new Bell();
  #snapshot = LOADING;

  constructor() {
    this.bell.listen(() => {
      this.#snapshot = snapshotOf(this.bell);
    });
  }

  readonly subscribe = (onChange: () => void): (() => void) => this.bell.listen(() => onChange());
  readonly snapshot = (): Snapshot => this.#snapshot;
}
