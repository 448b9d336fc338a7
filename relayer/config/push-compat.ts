import { z } from "zod";
import { DAY } from "../support/time.ts";

const count = z.int().positive();

export const pushCompatSettings = z.strictObject({
  /** Seconds after which a wallet's signature of a notification, which has no date, may send it again. */
  resendAfterSeconds: count.default(DAY),
  /** What all anonymous uploads together may store in a UTC day. 0 turns them off. */
  dailyUploadBytes: z
    .int()
    .nonnegative()
    .default(16 * 2 ** 20),
  /** Open sockets on one process. */
  sockets: count.default(10_000),
  socketsPerIp: count.default(100),
});

export type PushCompatSettings = z.output<typeof pushCompatSettings>;
