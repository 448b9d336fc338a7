import { availableParallelism } from "node:os";
import { z } from "zod";
import { parseAccount } from "../../sdk/address.ts";
import { LONGEST_TTL } from "../../sdk/notification.ts";
import { isFields } from "../../sdk/text.ts";
import { parsedBy } from "../support/parsed-by.ts";
import { DAY } from "../support/time.ts";
import { checkVapidSubject, parseVapidKey } from "../transports/webpush/keys.ts";
import { corsSettings, rateLimitSettings, trustProxySettings } from "./abuse.ts";
import { brandingSettings } from "./branding.ts";
import { bridgeSettings } from "./bridge.ts";
import { type ChainSettings, chainListSettings, type RecordedChainSettings, withRecords } from "./chains.ts";
import { channelListSettings, faultsOf } from "./channels.ts";
import { DEFAULT_FOLDER, isPostgresUrl, locationIn, readLocation } from "./database.ts";
import { hostPattern, listeningHost } from "./hosts.ts";
import { ipfsSettings } from "./ipfs.ts";
import { type Limits, limitSettings } from "./limits.ts";
import { operatorSettings } from "./operator.ts";
import { pushCompatSettings } from "./push-compat.ts";
import { ROLES } from "./roles.ts";
import { signInSettings } from "./sign-in.ts";
import { sponsorSettings } from "./sponsor.ts";
import { transportSettings, withTransportSecrets } from "./transports.ts";
import type { Trigger } from "./trigger-types.ts";
import { triggerSettings } from "./triggers.ts";
import { readVariable, withEmptyVariables } from "./variables.ts";

const count = z.int().positive();

export const fields = z.strictObject({
  /** Allows loopback `http://` push endpoints, and sign-ins from any loopback page. Never set it in production. */
  dev: z.boolean().default(false),
  host: listeningHost.default("127.0.0.1"),
  port: z.int().min(0).max(65_535).default(4000),
  /** Where browsers reach this relayer. By default, the address it listens on. */
  publicUrl: z.url({ protocol: /^https?$/ }).optional(),
  /** A `postgres://` URL, a folder for the embedded store, or `"memory"`. By default `BELFRY_DATABASE_URL`. */
  database: parsedBy(readLocation).default(DEFAULT_FOLDER),
  /** Days for which notifications and finished work are kept. */
  retentionDays: z
    .union([count, z.literal("forever")], { error: 'Must be a whole number of days, at least 1, or "forever"' })
    .default(90),
  /** What this process does. Several processes with any roles can share one PostgreSQL. */
  roles: z
    .array(z.enum(ROLES))
    .min(1)
    .default([...ROLES]),
  /** How long after its last sign of life another process takes over a chain or a sending key. */
  failoverMs: z
    .int()
    .min(500)
    .max(DAY * 1000)
    .default(10_000),
  vapid: z.strictObject({
    /** A `mailto:` or `https:` URL at which a push service can reach you. */
    subject: z.string(),
    /** By default `BELFRY_VAPID_PRIVATE_KEY`. */
    privateKey: parsedBy(parseVapidKey, "Missing. Set it here, or set BELFRY_VAPID_PRIVATE_KEY"),
    /** Private keys from before a rotation, which sign for the devices that subscribed with them. */
    previousKeys: z.array(parsedBy(parseVapidKey)).default([]),
  }),
  chains: chainListSettings,
  channels: channelListSettings,
  /** By how much the clocks of the chains and of the relayer may differ, in either direction. */
  clockToleranceSeconds: z.int().min(0).max(DAY).default(30),
  /** The only channels whose notifications this relayer takes. By default, every channel. */
  servedChannels: z.array(parsedBy(parseAccount)).optional(),
  /** Carries cross-chain requests. */
  bridge: bridgeSettings.optional(),
  /** Pays for signed subscriptions and notifications. */
  sponsor: sponsorSettings.optional(),
  triggers: triggerSettings,
  operator: operatorSettings,
  /** The name, logo and colour of the web app. */
  branding: brandingSettings,
  push: z
    .strictObject({
      /** Push services besides those of Google, Mozilla, Apple and Microsoft. */
      extraHosts: z.array(hostPattern).default([]),
      /** Seconds for which a push is worth delivering, when its sender does not say. */
      defaultTtl: count.max(LONGEST_TTL).default(DAY),
      /** Seconds for which a notification that a reorg withdrew may return, before it is taken back. */
      takeBackSeconds: z.int().min(0).max(3600).default(30),
      /** The most worker threads that encrypt and send. */
      threads: count.max(256).default(Math.min(availableParallelism(), 8)),
      /** Encrypts through koffi, which takes far less CPU. By default only on the platforms where that is tested. */
      nativeEncryption: z.boolean().optional(),
    })
    .prefault({}),
  /** The ways to reach people besides Web Push. Each is off unless it is named. */
  transports: transportSettings,
  signIn: signInSettings,
  /** Where the documents of `1+<cid>` identities come from. */
  ipfs: ipfsSettings.prefault({}),
  /** Serves Push Protocol's SDK, whose reads are public. */
  pushCompat: pushCompatSettings.optional(),
  cors: corsSettings,
  rateLimits: rateLimitSettings,
  trustProxy: trustProxySettings,
  limits: limitSettings.prefault({}),
  logLevel: z.enum(["silent", "error", "warn", "info", "debug"]).default("info"),
});

const schema = fields.superRefine((config, context) => {
  const { dev, vapid, chains, channels, triggers, operator, roles, database, publicUrl, servedChannels } = config;
  const refuse = (path: (string | number)[], message: string): void =>
    context.addIssue({ code: "custom", path, message });

  if (ROLES.some((role) => !roles.includes(role)) && !isPostgresUrl(database)) {
    refuse(["roles"], "The embedded store has one process, which needs every role. Use PostgreSQL to split them");
  }
  if (roles.includes("delivery") && !roles.includes("api") && !publicUrl) {
    refuse(["publicUrl"], "A process that delivers but serves no API needs it, for the links in its pushes");
  }
  const hasHub = chains.some(({ core }) => core);
  if (config.bridge && !hasHub) refuse(["bridge"], 'It carries requests to the hub, and no chain has "core"');
  if (config.sponsor && !chains.some(({ comm }) => comm)) {
    refuse(["sponsor"], 'It pays for calls to Comm, and no chain has "comm". Subscribing off chain costs nothing');
  }
  for (const [index, channel] of channels.entries()) {
    for (const [path, message] of faultsOf(channel, config)) refuse(["channels", index, ...path], message);
  }
  for (const [index, { chainId }] of operator.accounts.entries()) {
    if (!chainId || chains.some((chain) => chain.chainId === chainId)) continue;
    refuse(["operator", "accounts", index], `Chain ${chainId} is not among the chains. Add it, or leave the chain out`);
  }
  const keyless = roles.includes("follower") && !operator.privateKey;
  const unlisted = triggers.filter(({ channel }) => !channels.some(({ address }) => address === channel));
  if (keyless && hasHub && unlisted.length > 0) {
    refuse(
      ["operator", "privateKey"],
      "Triggers need it, unless their channel is in channels. Set it here, or set BELFRY_OPERATOR_PRIVATE_KEY",
    );
  }
  for (const [index, trigger] of triggers.entries()) {
    if (keyless && !hasHub && unlisted.includes(trigger)) {
      refuse(["triggers", index, "channel"], "This channel is not in channels, and there is no hub. Add it there");
    }
    if (servedChannels?.includes(trigger.channel) === false) {
      refuse(["triggers", index, "channel"], "This channel is not among the servedChannels");
    }
    if (trigger.kind !== "event" || chains.some(({ chainId }) => chainId === trigger.chainId)) continue;
    refuse(["triggers", index, "chainId"], `Chain ${trigger.chainId} is not among the chains`);
  }
  try {
    if (!dev) checkVapidSubject(vapid.subject);
  } catch (error) {
    refuse(["vapid", "subject"], (error as Error).message);
  }
});

/** A relayer's settings, as an operator writes them. */
export interface RelayerConfig
  extends Omit<z.input<typeof schema>, "vapid" | "chains" | "sponsor" | "triggers" | "operator"> {
  triggers?: Trigger[];
  operator?: { privateKey?: string; accounts?: string[] };
  sponsor?: Partial<z.input<typeof sponsorSettings>>;
  vapid: { subject: string; privateKey?: string; previousKeys?: string[] };
  chains: (ChainSettings | RecordedChainSettings)[];
}

/** The same, checked and with every default filled in. */
export type Config = z.output<typeof schema>;
export type ChainConfig = Config["chains"][number];
export type { Limits };

/** Checks a config, taking the secrets that it leaves out from the environment. Throws with every mistake in it. */
export function parseConfig(config: RelayerConfig, env: NodeJS.ProcessEnv = process.env): Config {
  const keyed = (section: { privateKey?: string } | undefined, variable: string): unknown =>
    isFields(section) ? { ...section, privateKey: section.privateKey ?? readVariable(variable, env) } : section;

  return check(schema, {
    ...config,
    chains: withRecords(config.chains),
    database: config.database ?? locationIn(env),
    vapid: keyed(config.vapid ?? {}, "BELFRY_VAPID_PRIVATE_KEY"),
    bridge: keyed(config.bridge, "BELFRY_BRIDGE_PRIVATE_KEY"),
    sponsor: keyed(config.sponsor, "BELFRY_SPONSOR_PRIVATE_KEY"),
    transports: withTransportSecrets(config.transports, env),
    operator: keyed(config.operator ?? {}, "BELFRY_OPERATOR_PRIVATE_KEY"),
  });
}

/** Checks only the chains of a config, for a command that needs no more of it. The hub, if any, comes first. */
export function parseChains(config: RelayerConfig): ChainConfig[] {
  return check(z.object({ chains: chainListSettings }), { chains: withRecords(config.chains) }).chains;
}

/** Checks only what a trial of a trigger needs. */
export function parseTriggers(config: RelayerConfig): Pick<Config, "triggers" | "limits"> {
  return check(z.object({ triggers: triggerSettings, limits: limitSettings.prefault({}) }), config);
}

/** Checks only the sign-in settings. */
export function parseSignIn(config: RelayerConfig): Config["signIn"] {
  return check(z.object({ signIn: signInSettings }), config).signIn;
}

function check<Checked>(shape: z.ZodType<Checked>, value: unknown): Checked {
  const result = shape.safeParse(value);
  if (!result.success)
    throw new Error(withEmptyVariables(`The config is not valid:\n${z.prettifyError(result.error)}`));
  return result.data;
}
