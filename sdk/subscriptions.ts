import type { Address } from "viem";
import { hasCode } from "./error.ts";
import { beginPush, type PushOptions } from "./push.ts";
import { type ChainOptions, type MinedTransaction, relay } from "./relay.ts";
import type { Session } from "./session.ts";
import type { SettingChoice } from "./settings.ts";

export interface UnsubscribeOptions extends ChainOptions {
  /** By default gasless where the sponsor pays, and otherwise off chain. `gasless` throws when it does not. */
  via?: "gasless" | "off-chain";
}

export interface SubscribeOptions extends UnsubscribeOptions {
  /** One choice for each of the channel's settings. They are kept off chain. */
  settings?: SettingChoice[];
  /**
   * Also turns on push in this browser, and makes `off-chain` the default, so that it all takes one signature. Call it
   * from a click, before anything is awaited. If push then fails, the call throws and the subscription stands.
   */
  push?: boolean | PushOptions;
}

/** Where the change was recorded. Either way it counts on every chain. */
export type SubscriptionChange = ({ via: "gasless" } & MinedTransaction) | { via: "off-chain" };

/** The ways in which the sponsor can fail a call that is sound. */
const UNPAID = [
  "comm-absent",
  "sponsor-absent",
  "channel-not-sponsored",
  "sponsor-budget-spent",
  "nonce-wrong",
  "relay-failed",
];

async function onChain(
  session: Session,
  action: "subscribe" | "unsubscribe",
  channel: Address,
  options: UnsubscribeOptions,
): Promise<SubscriptionChange> {
  const { via } = options;
  if (via === "off-chain" || (!via && !session.hasSigner)) return { via: "off-chain" };
  try {
    return { via: "gasless", ...(await relay(session, channel, { action }, options)) };
  } catch (error) {
    if (hasCode(error, "no-change", ...(via ? [] : UNPAID))) return { via: "off-chain" };
    throw error;
  }
}

export async function subscribe(
  session: Session,
  channel: Address,
  options: SubscribeOptions,
): Promise<SubscriptionChange> {
  const { settings, signal, push, via = push ? "off-chain" : undefined } = options;
  const finishPush = push ? beginPush(push === true ? {} : push) : undefined;
  const change = await onChain(session, "subscribe", channel, { ...options, via });
  // A chain that has the account already says nothing of a later unsubscribe elsewhere. And with a sign-in at hand,
  // telling the relayer costs no prompt and spares the wait for the block's confirmations.
  if (change.via === "off-chain" || settings || (await session.tokenOf(await session.wallet()))) {
    await session.call("PUT", `/v1/subscriptions/${channel}`, { body: { settings }, signal });
  }
  await finishPush?.(session);
  return change;
}

export async function unsubscribe(
  session: Session,
  channel: Address,
  options: UnsubscribeOptions,
): Promise<SubscriptionChange> {
  // This comes first, so that the notifications stop wherever the subscription was made and whatever the sponsor does.
  await session.call("DELETE", `/v1/subscriptions/${channel}`, { signal: options.signal });
  return onChain(session, "unsubscribe", channel, options);
}
