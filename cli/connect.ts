import type { Address } from "viem";
import { readVariable } from "../relayer/config/variables.ts";
import type { Client } from "../sdk/index.ts";
import { addressOf } from "./arguments.ts";
import { InputError } from "./failure.ts";
import { type FoundRelayer, findRelayer, projectIfReadable, type RelayerFlags } from "./find-relayer.ts";
import { loadKey } from "./key.ts";
import type { NetworkFlags } from "./network.ts";
import type { OutputFlags } from "./output.ts";

export interface ClientFlags extends OutputFlags, NetworkFlags {}

export interface ChannelFlags extends ClientFlags {
  channel?: string;
}

type Connection = { client: Client } & AsyncDisposable;

export const CHANNEL_FLAG = [
  "--channel <address>",
  "the channel (default: BELFRY_CHANNEL, your own, or the config's only one)",
] as const;

const NO_KEY = "Set BELFRY_API_KEY or BELFRY_PRIVATE_KEY, in the environment or in .env";

/** A client for the routes that are open to anybody. */
export async function connect(flags: ClientFlags): Promise<Client> {
  const { createClient } = await import("../sdk/index.ts");
  return createClient({ url: (await findRelayer(flags)).url });
}

/** A client that signs with `BELFRY_PRIVATE_KEY`. Disposing of it ends its sign-in, which nothing would use again. */
export async function connectAsAccount(flags: ClientFlags): Promise<Connection & { address: Address }> {
  const { createClient } = await import("../sdk/index.ts");
  const { url, project } = await findRelayer(flags);
  const signer = await loadKey();
  const client = createClient({ url, publicUrl: project?.publicUrl, signer, rpc: flags.rpc });
  // A sign-in that cannot be ended expires by itself, and is no reason to report a finished command as failed.
  return { client, address: signer.address, [Symbol.asyncDispose]: () => client.signOut().catch(() => {}) };
}

/** The channel that is named, or else that of `BELFRY_CHANNEL`, the private key or the config. Call it once connected. */
export async function channelOf(flags: RelayerFlags & { channel?: string }): Promise<Address> {
  const text = flags.channel ?? readVariable("BELFRY_CHANNEL");
  if (text !== undefined) return addressOf(text);
  if (readVariable("BELFRY_PRIVATE_KEY")) return (await loadKey()).address;
  const [only, ...others] = (await projectIfReadable(flags))?.channels ?? [];
  if (only && others.length === 0) return addressOf(only);
  throw new InputError("Name the channel, on the command line or in BELFRY_CHANNEL.");
}

/** A client that can send for a channel: with `BELFRY_API_KEY` if it is set, and otherwise with the private key. */
export async function connectAsSender(flags: ChannelFlags): Promise<Connection & { channel: Address }> {
  const relayer = await findRelayer(flags);
  if (!hasKey()) throw new InputError(`${NO_KEY}.`);
  const channel = await channelOf(flags);
  return { ...(await withKey(relayer, flags)), channel };
}

/**
 * A client that can read a channel's reports: with a key if one is set, and otherwise as the relayer's operator.
 * Nothing if neither is at hand.
 */
export async function connectAsReader(flags: ClientFlags): Promise<Connection | undefined> {
  const relayer = await findRelayer(flags);
  return hasKey() ? withKey(relayer, flags) : asOperator(relayer);
}

/** A client with the operator's token, if the relayer's VAPID key is at hand. */
export async function connectAsOperator(flags: ClientFlags): Promise<Connection | undefined> {
  return asOperator(await findRelayer(flags));
}

export function noReader(): InputError {
  return new InputError(`${NO_KEY}, or run this in the folder that has the relayer's config and VAPID key.`);
}

function hasKey(): boolean {
  return Boolean(readVariable("BELFRY_API_KEY")?.trim() || readVariable("BELFRY_PRIVATE_KEY"));
}

async function withKey({ url }: FoundRelayer, flags: ClientFlags): Promise<Connection> {
  const token = readVariable("BELFRY_API_KEY")?.trim();
  if (!token) return connectAsAccount(flags);
  // The value is not shown, and not sent: it could be a private key in the wrong variable.
  if (!/^bfy_[\w-]+$/.test(token)) throw new InputError("BELFRY_API_KEY is not an API key, which starts with bfy_.");
  return withToken(url, token);
}

async function asOperator({ url, vapidKey }: FoundRelayer): Promise<Connection | undefined> {
  const { operatorToken } = await import("../relayer/accounts/operator-token.ts");
  return vapidKey && withToken(url, operatorToken(vapidKey));
}

async function withToken(url: string, token: string): Promise<Connection> {
  const { createClient } = await import("../sdk/index.ts");
  return { client: createClient({ url, token }), async [Symbol.asyncDispose]() {} };
}
