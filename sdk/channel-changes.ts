import { type Address, encodeFunctionData, formatEther, type Hash, type Hex, parseEventLogs, size } from "viem";
import { readContract } from "viem/actions";
import type { ChannelDetails, CrossChainRequest } from "./api-types.ts";
import { type PayingChain, payingChain } from "./chains.ts";
import { type ChannelProfile, checkChannelProfile } from "./channel-profile.ts";
import { type ChannelAction, quoteChannel } from "./channel-quote.ts";
import { BelfryError, ignore } from "./error.ts";
import { findChannel } from "./find-channel.ts";
import { FormatError } from "./format-error.ts";
import { pushCommAbi, pushCoreAbi, pushTokenAbi } from "./generated/abi.ts";
import { encodeIdentity } from "./identity.ts";
import { poll } from "./poll.ts";
import type { MinedTransaction } from "./relay.ts";
import type { Session } from "./session.ts";
import { type ChannelSetting, encodeChannelSettings, type NewChannelSetting, withDefaults } from "./settings.ts";
import { indexed, type TransactionOptions, transact } from "./transact.ts";
import type { Node } from "./wallet.ts";

export interface PaymentOptions extends TransactionOptions {
  /** The PUSH to pay, in its smallest unit. By default the least that Core takes. */
  amount?: bigint;
}

export interface CreateChannelOptions extends PaymentOptions {
  /** Makes the channel time-bound. */
  expiresAt?: Date;
}

export interface ChannelReceipt extends MinedTransaction {
  channel: Address;
  /** The cross-chain request, if the change was made from a spoke. */
  request?: CrossChainRequest;
}

interface Change {
  action: ChannelAction;
  /** The calldata for Core on the hub, or for Comm on a spoke. */
  encode(terms: { hub: boolean; amount: bigint; channel: Address }): Hex | Promise<Hex>;
  shows(channel: ChannelDetails): boolean;
}

const [OPEN, TIME_BOUND] = [2, 4];

/** An inline identity needs no IPFS, and up to this size it adds little gas. */
const INLINE_BYTES = 2048;

const BRIDGING: Record<CrossChainRequest["status"], string> = {
  sent: "Waiting for Wormhole's guardians to sign",
  signed: "Delivering the request to the hub",
  "tokens-arrived": "The tokens have reached the hub",
  done: "Core has run the request",
  failed: "Core has refused the request",
  refunded: "Core has refused the request, and the tokens are back",
};

/** A spoke cannot see Core, so without this a request that must fail would cost a round trip to find out. */
function checkState(action: ChannelAction, address: Address, channel: ChannelDetails | undefined): void {
  if (channel?.configured) {
    if (action === "create") return;
    const message = `The channel ${address} is in the relayer's config, and not on Core. Change it there, or create it on Core first.`;
    throw new BelfryError(message, { code: "channel-configured" });
  }
  const state = channel?.state;
  const fits = {
    create: state === undefined,
    update: state === "active",
    "set-settings": state === "active",
    deactivate: state === "active" || state === "expired",
    reactivate: state === "deactivated",
  };
  if (fits[action]) return;
  if (!state) throw new BelfryError(`${address} has no channel. Create one first.`, { code: "channel-unknown" });
  if (action === "create") throw new BelfryError(`${address} already has a channel.`, { code: "channel-exists" });
  throw new BelfryError(`The channel ${address} is ${state}, so this does not apply to it.`, { code: "channel-state" });
}

async function approve(node: Node, chain: PayingChain, amount: bigint, options: TransactionOptions): Promise<void> {
  const [abi, spender, owner] = [pushTokenAbi, chain.core ?? chain.comm, node.account.address];
  const allowed = await readContract(node, {
    address: chain.token,
    abi,
    functionName: "allowance",
    args: [owner, spender],
  });
  if (allowed >= amount) return;
  options.onProgress?.({ step: "approving", message: `Approving ${formatEther(amount)} PUSH` });
  const data = encodeFunctionData({ abi, functionName: "approve", args: [spender, amount] });
  await transact(node, { to: chain.token, data }, options);
}

async function follow(
  session: Session,
  id: Hash,
  { onProgress, signal }: TransactionOptions,
): Promise<CrossChainRequest> {
  let reported: string | undefined;
  const ended = await poll(async () => {
    const request = await session
      .ask<CrossChainRequest>("GET", `/v1/requests/${id}`, { signal })
      .catch(ignore("request-unknown"));
    if (!request) return undefined;
    const message = request.waitingFor ?? BRIDGING[request.status];
    if (message !== reported) onProgress?.({ step: "bridging", message, request });
    reported = message;
    return ["done", "failed", "refunded"].includes(request.status) ? request : undefined;
  }, signal);
  if (ended.status === "done") return ended;
  const refund = ended.amount === "0" ? "" : " Its tokens go back to the chain that they came from.";
  throw new BelfryError(`Core refused request ${id}: ${ended.reason}${refund}`, {
    code: "request-failed",
    cause: ended,
  });
}

async function apply(session: Session, change: Change, options: PaymentOptions): Promise<ChannelReceipt> {
  const wallet = await session.wallet();
  const channel = wallet.address;
  const chain = await payingChain(session, wallet, options.chainId);
  const { chainId, name, core, comm } = chain;
  const present = await findChannel(session, channel);
  checkState(change.action, channel, present);
  if (present?.configured && present.homeChainId && present.homeChainId !== chainId) {
    const message = `The relayer's config has ${channel} on chain ${present.homeChainId}. Create the channel from there.`;
    throw new BelfryError(message, { code: "channel-configured" });
  }

  const node = await wallet.writer(chain);
  const { amount, bridgeFee, balance } = await quoteChannel(session, change.action, { ...options, chainId });
  if (balance < amount) {
    const message = `${channel} holds ${formatEther(balance)} PUSH on ${name}, and this costs ${formatEther(amount)}.`;
    throw new BelfryError(message, { code: "balance-too-low" });
  }
  const data = await change.encode({ hub: core !== undefined, amount, channel });
  await approve(node, chain, amount, options);

  options.onProgress?.({ step: "sending", message: `Sending the transaction on ${name}` });
  const { transactionHash, logs } = await transact(node, { to: core ?? comm, data, value: bridgeFee }, options);
  const [sent] = parseEventLogs({ abi: pushCommAbi, eventName: "RequestSent", logs });
  const request = sent && (await follow(session, sent.args.requestId, options));

  await indexed(session, channel, (shown) => !shown.configured && change.shows(shown), options);
  return { channel, chainId, transactionHash, ...(request && { request }) };
}

async function identityOf(session: Session, profile: ChannelProfile, options: TransactionOptions): Promise<Hex> {
  const inline = encodeIdentity({ document: { ...profile } });
  if (size(inline) <= INLINE_BYTES) return inline;
  options.onProgress?.({ step: "uploading", message: "Uploading the profile" });
  return encodeIdentity(await session.call<{ cid: string }>("POST", "/v1/documents", { body: profile }));
}

function hasProfile(profile: ChannelProfile): Change["shows"] {
  return (channel) =>
    (["name", "info", "url", "icon", "tags"] as const).every(
      (field) => JSON.stringify(channel[field]) === JSON.stringify(profile[field]),
    );
}

export async function createChannel(
  session: Session,
  given: ChannelProfile,
  options: CreateChannelOptions,
): Promise<ChannelReceipt> {
  const profile = checkChannelProfile(given);
  const { expiresAt } = options;
  if (expiresAt && !(expiresAt.getTime() > Date.now())) {
    throw new FormatError(`The channel would expire at ${expiresAt.toJSON()}. Choose a time in the future.`);
  }
  const expiry = expiresAt ? BigInt(Math.floor(expiresAt.getTime() / 1000)) : 0n;

  const encode: Change["encode"] = async ({ hub, amount }) => {
    const args = [expiresAt ? TIME_BOUND : OPEN, await identityOf(session, profile, options), amount, expiry] as const;
    return hub
      ? encodeFunctionData({ abi: pushCoreAbi, functionName: "createChannelWithPUSH", args })
      : encodeFunctionData({ abi: pushCommAbi, functionName: "createChannel", args });
  };
  return apply(session, { action: "create", encode, shows: hasProfile(profile) }, options);
}

export async function updateChannel(
  session: Session,
  given: ChannelProfile,
  options: PaymentOptions,
): Promise<ChannelReceipt> {
  const profile = checkChannelProfile(given);
  const encode: Change["encode"] = async ({ hub, amount, channel }) => {
    const identity = await identityOf(session, profile, options);
    return hub
      ? encodeFunctionData({ abi: pushCoreAbi, functionName: "updateChannelMeta", args: [channel, identity, amount] })
      : encodeFunctionData({ abi: pushCommAbi, functionName: "updateChannelMeta", args: [identity, amount] });
  };
  return apply(session, { action: "update", encode, shows: hasProfile(profile) }, options);
}

// The remaining three calls have the same signature on Core and on a spoke's Comm.

export async function setChannelSettings(
  session: Session,
  given: NewChannelSetting[],
  options: PaymentOptions,
): Promise<ChannelReceipt> {
  const settings = withDefaults(given);
  const encoded = encodeChannelSettings(settings);
  const encode: Change["encode"] = ({ amount }) =>
    encodeFunctionData({ abi: pushCoreAbi, functionName: "createChannelSettings", args: [...encoded, amount] });
  const shows: Change["shows"] = (channel) => {
    const shown = channel.settings.map((setting) => new Map(Object.entries(setting)));
    const same = (setting: ChannelSetting, index: number): boolean =>
      Object.entries(setting).every(([field, value]) => shown[index]?.get(field) === value);
    return shown.length === settings.length && settings.every(same);
  };
  return apply(session, { action: "set-settings", encode, shows }, options);
}

export function deactivateChannel(session: Session, options: TransactionOptions): Promise<ChannelReceipt> {
  const encode = (): Hex => encodeFunctionData({ abi: pushCoreAbi, functionName: "deactivateChannel" });
  const change: Change = { action: "deactivate", encode, shows: ({ state }) => state !== "active" };
  return apply(session, change, { ...options, amount: 0n });
}

export function reactivateChannel(session: Session, options: PaymentOptions): Promise<ChannelReceipt> {
  const encode: Change["encode"] = ({ amount }) =>
    encodeFunctionData({ abi: pushCoreAbi, functionName: "reactivateChannel", args: [amount] });
  return apply(session, { action: "reactivate", encode, shows: ({ state }) => state === "active" }, options);
}
