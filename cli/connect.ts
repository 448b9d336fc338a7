import type { Address } from "viem";
import type { Client } from "../sdk/index.ts";
import { addressOf } from "./arguments.ts";
import { InputError } from "./failure.ts";
import { loadKey } from "./key.ts";
import { type NetworkFlags, relayerUrlOf } from "./network.ts";
import type { OutputFlags } from "./output.ts";

export interface ClientFlags extends OutputFlags, Pick<NetworkFlags, "relayer" | "rpc"> {}

export interface ChannelFlags extends ClientFlags {
  channel?: string;
}

export const CHANNEL_FLAG = ["--channel <address>", "the channel (default: BELFRY_CHANNEL, or your own)"] as const;

/** A client for the routes that are open to anybody. */
export async function connect(flags: ClientFlags): Promise<Client> {
  const { createClient } = await import("../sdk/index.ts");
  return createClient({ url: await relayerUrlOf(flags) });
}

/** A client that signs with `BELFRY_PRIVATE_KEY`. Disposing of it ends its sign-in, which nothing would use again. */
export async function connectAsAccount(
  flags: ClientFlags,
): Promise<{ client: Client; address: Address } & AsyncDisposable> {
  const { createClient } = await import("../sdk/index.ts");
  const signer = await loadKey();
  const client = createClient({ url: await relayerUrlOf(flags), signer, rpc: flags.rpc });
  // A sign-in that cannot be ended expires by itself, and is no reason to report a finished command as failed.
  return { client, address: signer.address, [Symbol.asyncDispose]: () => client.signOut().catch(() => {}) };
}

/** The channel that is named, or else that of `BELFRY_CHANNEL` or of the private key. Call it once connected. */
export async function channelOf(named: string | undefined): Promise<Address> {
  const text = named ?? (process.env.BELFRY_CHANNEL || undefined);
  if (text !== undefined) return addressOf(text);
  if (process.env.BELFRY_PRIVATE_KEY) return (await loadKey()).address;
  throw new InputError("Name the channel, on the command line or in BELFRY_CHANNEL.");
}

/** A client that can send for a channel: with `BELFRY_API_KEY` if it is set, and otherwise with the private key. */
export async function connectAsSender(
  flags: ChannelFlags,
): Promise<{ client: Client; channel: Address } & AsyncDisposable> {
  const { createClient } = await import("../sdk/index.ts");
  const url = await relayerUrlOf(flags);
  const token = process.env.BELFRY_API_KEY?.trim();
  if (!token && !process.env.BELFRY_PRIVATE_KEY) {
    throw new InputError("Set BELFRY_API_KEY or BELFRY_PRIVATE_KEY, in the environment or in .env.");
  }
  const channel = await channelOf(flags.channel);
  if (!token) return { ...(await connectAsAccount(flags)), channel };
  // The value is not shown, and not sent: it could be a private key in the wrong variable.
  if (!/^bfy_[\w-]+$/.test(token)) throw new InputError("BELFRY_API_KEY is not an API key, which starts with bfy_.");
  return { client: createClient({ url, token }), channel, async [Symbol.asyncDispose]() {} };
}
