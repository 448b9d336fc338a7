// What a channel's owner asks about its deliveries.
import type { Address } from "viem";
import type { NotificationReport, RecipientReport } from "./api-types.ts";
import type { NotificationType, Urgency } from "./notification.ts";

export const LOG_OUTCOMES = [
  "delivered",
  "failed",
  "undelivered",
  "deferred",
  "sending",
  "scheduled",
  "not-sent",
] as const;

export const LOG_SOURCES = ["wallet", "api-key", "trigger", "chain"] as const;

/** A notification's report, with where it came from and how it ended. */
export interface LogEntry extends NotificationReport {
  /**
   * `failed` if any push failed for good, even if others were delivered. `undelivered` if it was pushed to nobody and
   * nothing failed, and `deferred` if it only went into digests. `not-sent` was refused, cancelled or withdrawn.
   */
  outcome: (typeof LOG_OUTCOMES)[number];
  source: {
    kind: (typeof LOG_SOURCES)[number];
    /** Of the trigger, where that is recorded. For the owner, also of the API key, until it is revoked. */
    name?: string;
    /** For the owner: the wallet that sent it. */
    account?: Address;
  };
  link?: string;
  urgency?: Urgency;
  category?: number;
  /** For the owner: the one account that a `targeted` notification names. */
  to?: Address;
  /** For the owner: what became of it for the account that was searched for, or else for `to` if that got no push. */
  recipient?: RecipientReport;
}

export interface LogFilters {
  outcome?: LogEntry["outcome"];
  source?: LogEntry["source"]["kind"];
  /** `broadcast` finds those that were sent, unless `outcome` asks for others. */
  type?: NotificationType;
  /** For the owner: what named this account, and the broadcasts that were sent. */
  account?: string;
  /** ISO 8601 with a time zone. */
  before?: string;
}

export interface LogPage {
  /** Newest first. */
  entries: LogEntry[];
  /** A search looks through a limited stretch at a time, so a page can be short or empty and still have a next. */
  next: string | null;
  /** ISO 8601. Where that stretch ended, if the page is short for that reason. */
  searchedTo?: string;
}

export interface ChannelReach {
  /** The UTC day of the channel's creation, such as `2030-01-31`. For a channel from the config, of its first use. */
  since: string;
  /** The days on which it was counted, oldest first. A large channel's count for today follows in the background. */
  days: {
    date: string;
    subscribers: number;
    /** Those of them with a device or another verified destination. */
    reachable: number;
    /** ISO 8601. */
    countedAt: string;
  }[];
}
