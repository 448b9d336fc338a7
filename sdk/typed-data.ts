import type { Address, Hex, TypedDataDefinition } from "viem";

const SUBSCRIPTION_FIELDS = [
  { name: "channel", type: "address" },
  { name: "subscriber", type: "address" },
  { name: "nonce", type: "uint256" },
  { name: "expiry", type: "uint256" },
] as const;

const NOTIFICATION_TYPES = {
  SendNotification: [
    { name: "channel", type: "address" },
    { name: "recipient", type: "address" },
    { name: "identity", type: "bytes" },
    { name: "nonce", type: "uint256" },
    { name: "expiry", type: "uint256" },
  ],
} as const;

/** What every signed call to Comm names. */
interface SignedCall {
  chainId: number;
  comm: Address;
  channel: Address;
  /** The signer's next one on this chain. Subscriptions and notifications share the sequence. */
  nonce: bigint;
  /** The last Unix second at which the signature holds. */
  expiry: bigint;
}

interface CommDomain {
  name: "EPNS COMM V1";
  chainId: number;
  verifyingContract: Address;
}

interface SubscriptionTypedData {
  domain: CommDomain;
  /** Only the primary type: ethers refuses types that the message does not use. */
  types: Record<string, typeof SUBSCRIPTION_FIELDS>;
  primaryType: "Subscribe" | "Unsubscribe";
  message: { channel: Address; subscriber: Address; nonce: bigint; expiry: bigint };
}

/**
 * The EIP-712 message that `subscribeBySig` or `unsubscribeBySig` checks.
 *
 * @example
 * await account.signTypedData(subscriptionTypedData("subscribe", { chainId, comm, channel, subscriber, nonce, expiry }));
 */
export function subscriptionTypedData(
  action: "subscribe" | "unsubscribe",
  call: SignedCall & { subscriber: Address },
): SubscriptionTypedData {
  const { channel, subscriber, nonce, expiry } = call;
  const primaryType = action === "subscribe" ? "Subscribe" : "Unsubscribe";
  return {
    domain: domainOf(call),
    types: { [primaryType]: SUBSCRIPTION_FIELDS },
    primaryType,
    message: { channel, subscriber, nonce, expiry },
  };
}

/**
 * The EIP-712 message that `sendNotifBySig` checks.
 *
 * @example
 * await account.signTypedData(notificationTypedData({ chainId, comm, channel, recipient, identity, nonce, expiry }));
 */
export function notificationTypedData(
  call: SignedCall & { recipient: Address; identity: Hex },
): TypedDataDefinition<typeof NOTIFICATION_TYPES, "SendNotification"> & { domain: CommDomain } {
  const { channel, recipient, identity, nonce, expiry } = call;
  return {
    domain: domainOf(call),
    types: NOTIFICATION_TYPES,
    primaryType: "SendNotification",
    message: { channel, recipient, identity, nonce, expiry },
  };
}

function domainOf({ chainId, comm }: SignedCall): CommDomain {
  return { name: "EPNS COMM V1", chainId, verifyingContract: comm };
}
