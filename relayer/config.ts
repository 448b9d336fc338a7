import { z } from "zod";
import { parseAccount } from "../sdk/address.ts";
import { DEFAULT_LIMITS, LONGEST_TTL } from "../sdk/notification.ts";
import { isFields } from "../sdk/text.ts";
import { chainSettingsOf } from "./deployment-record.ts";
import { parsedBy } from "./parsed-by.ts";
import { checkVapidSubject, parseVapidKey } from "./webpush/keys.ts";
import { MAX_PAYLOAD_BYTES } from "./webpush/sender.ts";

const count = z.int().positive();
const address = parsedBy(parseAccount);
const rpcUrl = z.url({ protocol: /^(https?|wss?)$/, error: "Must be an http(s) or ws(s) URL" });

const chain = z.strictObject({
  chainId: count,
  name: z.string().optional(),
  /** One URL or several, tried in order. A ws(s) URL also announces new blocks at once. */
  rpc: z
    .union([rpcUrl, z.array(rpcUrl).min(1)], { error: "Must be an http(s) or ws(s) URL, or a list of them" })
    .transform((urls) => [urls].flat()),
  comm: address,
  token: address,
  /** Only on the hub. */
  core: address.optional(),
  /** The block in which the contracts were deployed. */
  startBlock: z.int().nonnegative().default(0),
  /** How many blocks must lie on top of a block before it is read. */
  confirmations: z.int().nonnegative().default(0),
  pollIntervalMs: count.default(2000),
});

const limits = z.strictObject({
  requestBytes: count.default(2 ** 20),
  identityBytes: count.default(128 * 2 ** 10),
  titleLength: count.default(DEFAULT_LIMITS.titleLength),
  bodyLength: count.default(DEFAULT_LIMITS.bodyLength),
  recipients: count.default(DEFAULT_LIMITS.recipients),
  devicesPerAccount: count.default(20),
  pushPayloadBytes: z.int().min(1000).max(MAX_PAYLOAD_BYTES).default(MAX_PAYLOAD_BYTES),
});

const fields = z.strictObject({
  /** Allows loopback `http://` push endpoints, and sign-ins from any loopback page. Never set it in production. */
  dev: z.boolean().default(false),
  host: z.string().default("127.0.0.1"),
  port: z.int().min(0).max(65_535).default(4000),
  /** Where browsers reach this relayer. By default, the address it listens on. */
  publicUrl: z.url({ protocol: /^https?$/ }).optional(),
  /** A `postgres://` URL, a folder for the embedded store, or `"memory"`. By default `BELFRY_DATABASE_URL`. */
  database: z.string().min(1).default(".belfry/data"),
  vapid: z.strictObject({
    /** A `mailto:` or `https:` URL at which a push service can reach you. */
    subject: z.string(),
    /** By default `BELFRY_VAPID_PRIVATE_KEY`. */
    privateKey: parsedBy(parseVapidKey, "Missing. Set it here, or set BELFRY_VAPID_PRIVATE_KEY"),
  }),
  chains: z.array(chain).min(1),
  push: z
    .strictObject({
      /** Push services besides those of Google, Mozilla, Apple and Microsoft. */
      extraHosts: z.array(z.string()).default([]),
      /** Seconds for which a push is worth delivering, when its sender does not say. */
      defaultTtl: count.max(LONGEST_TTL).default(86_400),
    })
    .prefault({}),
  signIn: z
    .strictObject({
      /** Sites besides the relayer's own whose sign-in messages are accepted, such as `app.example.com`. */
      domains: z.array(z.string().regex(/^[^/\s]+$/, "Must be a host, with no scheme or path")).default([]),
      /** Seconds until a sign-in ends. Its devices go on getting pushes. */
      lifetime: count.default(30 * 86_400),
    })
    .prefault({}),
  limits: limits.prefault({}),
  logLevel: z.enum(["silent", "error", "warn", "info", "debug"]).default("info"),
});

const schema = fields.superRefine(({ chains, dev, vapid }, context) => {
  const refuse = (path: string[], message: string): void => context.addIssue({ code: "custom", path, message });

  const hubs = chains.filter(({ core }) => core).length;
  if (hubs !== 1) refuse(["chains"], `Exactly one chain is the hub and has "core", and here ${hubs} do`);
  const repeated = chains.find(({ chainId }, index) => chains.findIndex((other) => other.chainId === chainId) < index);
  if (repeated) refuse(["chains"], `Chain ${repeated.chainId} is listed twice`);
  try {
    if (!dev) checkVapidSubject(vapid.subject);
  } catch (error) {
    refuse(["vapid", "subject"], (error as Error).message);
  }
});

/** A relayer's settings, as an operator writes them. */
export interface RelayerConfig extends Omit<z.input<typeof schema>, "vapid" | "chains"> {
  vapid: { subject: string; privateKey?: string };
  chains: (ChainSettings | RecordedChainSettings)[];
}

type ChainSettings = z.input<typeof chain>;

/** A chain whose id, name, addresses and start block come from a deployment record. */
interface RecordedChainSettings extends Partial<ChainSettings> {
  /** The record's path. In a config file, it is relative to that file. */
  deployment: string;
  rpc: ChainSettings["rpc"];
}

/** The same, checked and with every default filled in. */
export type Config = z.output<typeof schema>;
export type ChainConfig = Config["chains"][number];
export type Limits = Config["limits"];

/** Checks a config, taking the secrets that it leaves out from the environment. Throws with every mistake in it. */
export function parseConfig(config: RelayerConfig, env: NodeJS.ProcessEnv = process.env): Config {
  const result = schema.safeParse({
    ...config,
    chains: Array.isArray(config.chains) ? config.chains.map(withRecord) : config.chains,
    database: config.database ?? (env.BELFRY_DATABASE_URL || undefined),
    vapid: { ...config.vapid, privateKey: config.vapid?.privateKey ?? (env.BELFRY_VAPID_PRIVATE_KEY || undefined) },
  });
  if (!result.success) throw new Error(`The config is not valid:\n${z.prettifyError(result.error)}`);
  const chains = result.data.chains.toSorted((a, b) => Number(!a.core) - Number(!b.core));
  return { ...result.data, chains };
}

function withRecord(settings: unknown): unknown {
  if (!isFields(settings) || typeof settings.deployment !== "string") return settings;
  const { deployment, ...own } = settings;
  return { ...chainSettingsOf(deployment), ...own };
}
