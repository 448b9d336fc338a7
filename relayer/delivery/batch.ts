import type { Device } from "../destinations/devices.ts";
import type { PushMessage, PushResult } from "../transports/webpush/client.ts";

export interface Push {
  device: Device;
  /** Asked just before it leaves: the message with the TTL that is left, or nothing if it must no longer be sent. */
  message(): PushMessage | undefined;
}

/** Pushes of one channel to one push service. */
export interface Batch {
  pushes: Push[];
  channel: string;
  /**
   * An `alert` is a small first try, which leaves at once. `bulk` is a page of a broadcast or a large set of alerts,
   * whose worker waits for `started`. A `backlog` is retries and held work.
   */
  kind: "alert" | "bulk" | "backlog";
  /** It goes before other work of its size. Unless it is `repeated`, no breaker or slow service holds it. */
  urgent: boolean;
  /** These pushes have failed before. */
  repeated: boolean;
}

/** `held` means that the service's state, not the device, keeps the push back. It does not count as a try. */
export type Outcome = PushResult | { outcome: "held"; reason: string; retryAfterSeconds: number };

export interface Passage {
  /** The worker may read more: every push has left or is held, or the service is too slow to wait for. */
  started: Promise<void>;
  /** In the order of the pushes. One that had no message at its turn has none. */
  outcomes: Promise<(Outcome | undefined)[]>;
}
