import { getAbiItem, getAddress } from "viem";
import type { Config } from "../../relayer/config/config.ts";
import { type Account, toAccount, ZERO_ACCOUNT } from "../../sdk/address.ts";
import type { Client } from "../../sdk/client.ts";
import { pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";
import { counted } from "../output.ts";
import type { ReachedChain } from "./chains.ts";
import { ok, problem, type Verdict, warning } from "./finding.ts";

export interface Sources {
  config: Config;
  /** Those whose nodes and contracts are sound. */
  chains: ReachedChain[];
  /** A client of the relayer, if it is running. */
  operator?: Client;
}

/** What Core and the config say of a channel. `settings` is how many categories it has, if it can send. */
export async function inspectChannel(
  channel: Account,
  { config, chains }: Sources,
): Promise<Verdict & { settings?: number }> {
  const listed = config.channels.find(({ address }) => address === channel);
  const hub = chains.find(({ core }) => core);
  const name = getAddress(channel);
  if (hub?.core) {
    const call = { address: hub.core, abi: pushCoreAbi, args: [channel] } as const;
    if (await hub.client.readContract({ ...call, functionName: "isChannelActive" })) {
      const settings = await hub.client.readContract({ ...call, functionName: "channelNotifSettings" });
      return {
        ...ok(`The channel ${name} is active on Core`),
        settings: Number.parseInt(settings, 10) || listed?.settings.length || 0,
      };
    }
    const { channelState } = await hub.client.readContract({ ...call, functionName: "channels" });
    const state = [undefined, "has expired", "is deactivated", "is blocked"][channelState];
    if (state) return problem(`The channel ${name} ${state} on Core, and cannot send.`);
  }
  if (listed) return { ...ok(`The channel ${name} is in the config`), settings: listed.settings.length };
  if (channel === ZERO_ACCOUNT) return ok("Channel zero is the protocol's own");
  if (!hub && config.chains.some(({ core }) => core))
    return warning(`The channel ${name} was not checked, because the hub has a problem.`);
  return problem(
    `There is no channel ${name}. Add it to "channels"${hub ? ", or create it with `belfry channel create`" : ""}.`,
  );
}

/** Whether anybody can send through this relayer. */
export async function checkChannels(sources: Sources): Promise<Verdict[]> {
  const { channels, chains, servedChannels } = sources.config;
  if (channels.length === 0 && !chains.some(({ core }) => core)) {
    return [problem('There is no hub and "channels" is empty, so nobody can send. Add a channel.')];
  }
  if (servedChannels?.length === 0)
    return [problem("servedChannels is empty, so no channel can send. Remove it to serve all.")];
  const named = [...new Set([...channels.map(({ address }) => address), ...(servedChannels ?? [])])];
  if (named.length === 0) return [ok("Every channel of Core is served")];
  const faults: Verdict[] = [];
  for (const channel of named) {
    const { status, detail } = await inspectChannel(channel, sources);
    if (status !== "ok") faults.push({ status, detail });
  }
  return faults.length > 0 ? faults : [ok(`${counted(named.length, "channel")} can send`)];
}

/** Whether the operator's key may send for a channel of Core. */
export async function checkPermission(
  channel: Account,
  { config, chains, operator: relayer }: Sources,
): Promise<Verdict> {
  const address = config.operator.privateKey?.address;
  if (!address) return warning("There is no operator key here. The process with the follower role needs one.");
  const key = `The operator's key, ${address},`;
  if (toAccount(address) === channel) return ok(`${key} is the channel's`);

  const comms = chains.flatMap(({ comm, ...chain }) => (comm ? [{ ...chain, comm }] : []));
  for (const { client, comm, chainId } of comms) {
    const call = { address: comm, abi: pushCommAbi, functionName: "delegatedNotificationSenders" } as const;
    if (await client.readContract({ ...call, args: [channel, address] }))
      return ok(`${key} is a delegate on chain ${chainId}`);
  }
  const refusal = `${key} is neither the channel nor its delegate. Run \`belfry channel delegates add ${address}\` with the channel's key.`;

  // Comm stores no alias. A running relayer has read them all.
  const known = await relayer?.channel(channel).catch(() => undefined);
  if (known) {
    const sender = [...known.aliases, ...known.delegates].some((place) => place.address === address);
    return sender ? ok(`${key} sends through an alias`) : problem(refusal);
  }
  const event = getAbiItem({ abi: pushCommAbi, name: "ChannelAlias" });
  for (const { client, comm, startBlock = 0 } of comms) {
    const filter = { address: comm, event, args: { owner: channel }, fromBlock: BigInt(startBlock) };
    if ((await client.getLogs(filter).catch(() => [])).length > 0) {
      return warning(
        `${key} is not a delegate, but may be able to send through an alias. Check again once the relayer runs.`,
      );
    }
  }
  return problem(refusal);
}
