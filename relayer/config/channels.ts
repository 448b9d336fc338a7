import { getAddress, type Hex, size } from "viem";
import { z } from "zod";
import { parseCaip, ZERO_ACCOUNT } from "../../sdk/address.ts";
import { checkChannelProfile } from "../../sdk/channel-profile.ts";
import { encodeIdentity } from "../../sdk/identity.ts";
import { type ChannelSetting, DEFAULT_STEP, decodeChannelSettings, encodeChannelSettings } from "../../sdk/settings.ts";
import { parsedBy } from "../support/parsed-by.ts";

const MOST_DELEGATES = 100;

const common = { description: z.string().trim().min(1).max(250), enabled: z.boolean().default(true) };
const scale = { min: z.number(), max: z.number(), step: z.number().positive().default(DEFAULT_STEP) };

/** A channel's categories, as a person writes them. */
export const settingList = z.array(
  z.discriminatedUnion(
    "kind",
    [
      z.strictObject({ kind: z.literal("boolean"), ...common }),
      z.strictObject({ kind: z.literal("slider"), ...common, ...scale, value: z.number() }),
      z.strictObject({ kind: z.literal("range"), ...common, ...scale, low: z.number(), high: z.number() }),
    ],
    { error: 'A setting is an object whose kind is "boolean", "slider" or "range"' },
  ),
);

/** An address, with the chain of the contract there if it is written as `eip155:<chain id>:0x…`. */
export const place = parsedBy((text) => {
  const read = parseCaip(text);
  if (read.address === ZERO_ACCOUNT) throw new Error("Must not be the zero address");
  if (read.chainId === 0) throw new Error("A chain id is at least 1");
  return read;
}, "Must be an address in quotes: 0x and 40 hex digits, or eip155:<chain id>:0x…");

/** Runs one of the SDK's checks. What it throws becomes the field's error. */
function checkedBy<Given, Read>(read: (given: Given) => Read): (given: Given, context: z.RefinementCtx) => Read {
  return (given, context) => {
    try {
      return read(given);
    } catch (error) {
      context.addIssue({ code: "custom", message: (error as Error).message });
      return z.NEVER;
    }
  };
}

/** Settings go through Core's format, so that a channel can take the same ones there. */
function asOnCore(settings: ChannelSetting[]): ChannelSetting[] {
  const [count, encoded, descriptions] = encodeChannelSettings(settings);
  return decodeChannelSettings(`${count}+${encoded}`, descriptions);
}

function withoutRepeats<Item extends { address: Hex }>(list: Item[], context: z.RefinementCtx): Item[] {
  const seen = new Set<Hex>();
  for (const [index, { address }] of list.entries()) {
    if (seen.has(address)) {
      context.addIssue({ code: "custom", path: [index], message: `${getAddress(address)} is listed twice` });
    }
    seen.add(address);
  }
  return list;
}

const channel = z
  .strictObject({
    address: place,
    name: z.string({ error: "Must be the name that subscribers see" }).trim(),
    info: z.string().optional(),
    url: z.string().optional(),
    icon: z.string().optional(),
    settings: settingList.default([]).transform(checkedBy(asOnCore)),
    /** Accounts that may sign in, send through the API and make API keys. */
    delegates: z.array(place).max(MOST_DELEGATES).default([]).transform(withoutRepeats),
  })
  .transform(
    checkedBy(({ address, settings, delegates, ...profile }) => ({
      ...address,
      identity: encodeIdentity({ document: { ...checkChannelProfile(profile) } }),
      settings,
      delegates,
    })),
  );

/** Channels of this relayer that need no Core. */
export const channelListSettings = z
  .array(channel, { error: 'Must be a list, such as [{ address: "0x…", name: "Loans" }]' })
  .default([])
  .transform(withoutRepeats);

export type ConfiguredChannel = z.output<typeof channel>;

type Fault = [path: (string | number)[], message: string];

/** What is wrong with a channel, given the rest of the config. */
export function faultsOf(
  { address, chainId, identity, delegates }: ConfiguredChannel,
  config: { chains: { chainId: number }[]; servedChannels?: Hex[]; limits: { identityBytes: number } },
): Fault[] {
  const faults: Fault[] = [];
  const checkChain = (path: Fault[0], id: number | undefined): void => {
    if (id && !config.chains.some((chain) => chain.chainId === id)) {
      faults.push([path, `Chain ${id} is not among the chains. Add it, or write the address with no chain`]);
    }
  };
  checkChain(["address"], chainId);
  for (const [index, delegate] of delegates.entries()) checkChain(["delegates", index], delegate.chainId);
  if (config.servedChannels?.includes(address) === false) {
    faults.push([["address"], "This channel is not among the servedChannels"]);
  }
  const { identityBytes } = config.limits;
  if (size(identity) > identityBytes) {
    faults.push([[], `Its profile has ${size(identity)} bytes, and limits.identityBytes is ${identityBytes}`]);
  }
  return faults;
}
