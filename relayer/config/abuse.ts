import { isIP } from "node:net";
import ipaddr from "ipaddr.js";
import { z } from "zod";
import { DAY } from "../support/time.ts";

const count = z.int().positive();
const seconds = count.max(DAY);
const NAMED_RANGES = ["loopback", "linklocal", "uniquelocal"];

const rates = z
  .strictObject({
    /** The seconds over which requests are counted. */
    windowSeconds: seconds.default(60),
    perIp: count.optional(),
    /** For an account over all its sign-ins, and for each API key. */
    perAccount: count.optional(),
    /** Takes the place of those two on the routes that send notifications. By default 6,000, unless either is set. */
    sends: count.optional(),
    /** For each costly route, per IP address and per account. */
    costly: count.default(60),
    /** The seconds for which a caller who went over a limit is refused. By default, one window. */
    penaltySeconds: seconds.optional(),
  })
  .transform((given) => {
    const { perIp = 1200, perAccount = 600, penaltySeconds = given.windowSeconds } = given;
    const sends = given.sends ?? (given.perIp || given.perAccount ? undefined : 6000);
    return { ...given, perIp, perAccount, sends, penaltySeconds };
  })
  // The count starts anew after a penalty, so a shorter one would reward going over the limit.
  .refine(({ penaltySeconds, windowSeconds }) => penaltySeconds >= windowSeconds, {
    path: ["penaltySeconds"],
    error: "Must be at least the window",
  });

export type Rates = z.output<typeof rates>;

export const DEFAULT_RATES: Rates = rates.parse({});

/** `false` turns the limits off, as they are by default in dev mode. */
export const rateLimitSettings = z
  .union([z.literal(false), rates], {
    error: "Must be false, or whole numbers for windowSeconds, perIp, perAccount, sends, costly and penaltySeconds",
  })
  .optional();

/** The proxies whose `X-Forwarded-For` is believed. ipaddr.js alone would take `1`, a count of hops, for 0.0.0.1. */
export const trustProxySettings = z
  .array(
    z
      .string()
      .refine(
        (text) =>
          NAMED_RANGES.includes(text) ||
          (isIP(text.replace(/\/.*/, "")) && (ipaddr.isValid(text) || ipaddr.isValidCIDR(text))),
        `Must be an IP address, a range such as 10.0.0.0/8, or one of ${NAMED_RANGES.join(", ")}`,
      ),
    { error: 'Must list the addresses of your proxies, such as ["loopback"]' },
  )
  .default([]);

const origin = z
  .string()
  .toLowerCase()
  .refine((text) => text === "*" || (/^https?:\/\/[^/?#@*,;\s]+\/?$/.test(text) && URL.canParse(text)), {
    error: 'Must be an origin such as https://app.example.com, with no path, or "*"',
  })
  .transform((text) => URL.parse(text)?.origin ?? text);

export const corsSettings = z
  .strictObject({
    /** Pages that may call the API, besides the sites in `signIn`. */
    origins: z.array(origin).default([]),
  })
  .prefault({});
