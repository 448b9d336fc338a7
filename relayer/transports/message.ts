import type { Address } from "viem";
import type { InboxNotification } from "../../sdk/api-types.ts";
import type { Urgency } from "../../sdk/notification.ts";

/** What every message has. */
export interface Envelope {
  /** Any text that is the same on every try of this message to this destination, and differs for every other. */
  key: string;
  /** The wallet that it is for, with its checksum. */
  account: Address;
  /** The web app. */
  inboxUrl: string;
  /** Removes the destination with no sign-in: a GET shows a button, and a form's POST does it (RFC 8058). */
  stopUrl: string;
  /** For how many seconds a service may keep it for a device that is offline. */
  ttl?: number;
}

/** In a browser, a notification replaces an older one of its channel and topic. Positions compare from the left. */
export interface Topic {
  name: string;
  position: number[];
}

export interface Notified {
  kind: "notification";
  entry: InboxNotification;
  urgency?: Urgency;
  silent?: boolean;
  /** An https URL, or the version of an icon that the relayer serves. */
  channelIcon?: string;
  topic?: Topic;
}

/** Takes back a notification that was accepted. */
export interface Withdrawal {
  kind: "withdrawal";
  entry: Pick<InboxNotification, "id" | "channel" | "channelName" | "title">;
  /** What the send of that notification gave, if anything. */
  receipt?: string;
  topic?: Topic;
}

/** A channel's words are as they were stored. Each transport makes them safe for its medium. */
export type Content =
  /** The six digits that prove an address. */
  | { kind: "proof"; code: string }
  | Notified
  /** The newest `entries` of `total` that are unread. A transport shows as many as fit, and 20 are enough. */
  | { kind: "digest"; entries: InboxNotification[]; total: number }
  /** The relayer's own words, such as a test. In a browser it replaces an earlier notice with the same `key`. */
  | { kind: "notice"; title: string; body: string; urgency?: Urgency }
  | Withdrawal;

export type Message = Envelope & Content;
