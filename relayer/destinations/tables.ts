import type { Generated } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Urgency } from "../../sdk/notification.ts";
import type { Content } from "../transports/message.ts";
import type { ContentEncoding } from "../transports/webpush/client.ts";
import type { Rules } from "./rules.ts";

/** A destination, as far as routing needs it. */
export interface Destination {
  id: string;
  account: Account;
  transport: string;
  endpoint: string;
  rules: Rules | null;
}

interface Common {
  id: Generated<string>;
  account: Account;
  /** The `token_hash` of the sign-in that added it. Only a device ends with that sign-in. */
  sign_in: string;
  /** That sign-in's, kept here because a destination outlives it. */
  wallet_chain_id: number | null;
  transport: Generated<string>;
  label: string | null;
  /** A browser that serves several accounts. Each has a row of its own. */
  shared: Generated<boolean>;
  rules: Rules | null;
  seen_at: Generated<Date>;
  /** `-infinity` for one that is older than this column. */
  added_at: Generated<Date>;
}

/** A destination of any transport. */
export interface DestinationRow extends Common {
  /** A browser's endpoint, or the `key` of another address. Null until an invitation is accepted. */
  endpoint: string | null;
  /** The `target` and `host` of that other address. */
  target: unknown;
  host: string | null;
  stop_token: string | null;
  /** Why the latest message to it failed. */
  problem: string | null;
  proved: Generated<boolean>;
  /** These are kept only until it is proved. `code` is six digits, or the token of an invitation. */
  secret: string | null;
  code: string | null;
  code_tries: Generated<number>;
  code_until: number | null;
}

/** `devices` is the view of the destinations that are browsers. */
export interface DeviceRow extends Common {
  endpoint: string;
  p256dh: string;
  auth: string;
  /** The key that the browser subscribed with. Its push service accepts no other. */
  vapid_public_key: string;
  encoding: Generated<ContentEncoding>;
  /** The page that a push with no link opens. Null for the relayer's web app, and `./` if its site is not known. */
  home: string | null;
}

export interface NoticeWords {
  title: string;
  body: string;
  urgency?: Urgency;
}

/** What a digest covers: the arrivals from `first` to `last` of notifications sent from the second `since` on. */
export interface DigestCursor {
  first: number;
  last: number;
  since: number;
  /** Those of high urgency were held back too. */
  urgent: boolean;
}

export interface MessageRow {
  destination_id: string;
  kind: Content["kind"];
  /** For a notification or its withdrawal, the notification's id. For a digest, the second at which it is due. */
  subject: string;
  /** The same on every try. */
  key: string;
  serial: number;
  transport: string;
  priority: number;
  /** Within a priority, these take turns: a channel, or else the kind. */
  turn: string;
  content: NoticeWords | DigestCursor | null;
  /** `ended` means that its destination does not show it: it failed, became pointless or was taken back. */
  status: "waiting" | "sent" | "ended";
  due_ms: number;
  /** The second from which it is no longer sent. */
  until: number;
  attempts: number;
  /** When its latest try was answered, and why that failed. */
  tried_ms: number | null;
  reason: string | null;
  /** What its transport needs in order to take it back. Empty while a try has left whose answer has not been stored. */
  receipt: string | null;
}

declare module "../db/database.ts" {
  interface Tables {
    destinations: DestinationRow;
    devices: DeviceRow;
    messages: MessageRow;
    /** A code or a test that counts against a limit. */
    allowances: { key: string; destination_id: string; at: number };
  }
}
