import { type Address, getAddress, type Hash, type Hex } from "viem";
import { createSiweMessage } from "viem/siwe";
import type { ChannelDetails, CrossChainRequest, InboxPage, NotificationOutcome, RelayerInfo } from "./api-types.ts";
import { type RequestOptions, send } from "./http.ts";

export { BelfryError } from "./http.ts";

/** A browser's `PushSubscription`, as its `toJSON()` gives it. */
export interface DeviceSubscription {
  endpoint?: string;
  keys?: Record<string, string>;
}

export interface Client {
  /** The bearer token of the current sign-in. Keep it to resume with `createClient({ url, token })`. */
  readonly token: string | undefined;
  config(): Promise<RelayerInfo>;
  /** Signs in with Ethereum (EIP-4361). */
  signIn(signer: { address: Address; chainId: number; signMessage(message: string): Promise<Hex> }): Promise<void>;
  addDevice(subscription: DeviceSubscription): Promise<{ id: string }>;
  removeDevice(id: string): Promise<void>;
  inbox(options?: { box?: "inbox" | "spam"; limit?: number; cursor?: string | null }): Promise<InboxPage>;
  channel(address: Address): Promise<ChannelDetails>;
  /** What became of each notification in a transaction. Empty until the relayer has read its block. */
  outcomes(transactionHash: Hash): Promise<NotificationOutcome[]>;
  /** How far a request from a spoke to Core has come. */
  request(id: Hash): Promise<CrossChainRequest>;
}

/**
 * A client of one relayer.
 *
 * @example
 * const belfry = createClient({ url: "http://127.0.0.1:4000" });
 * await belfry.signIn({ address, chainId: 1, signMessage: (message) => wallet.signMessage({ message }) });
 * const { notifications } = await belfry.inbox();
 */
export function createClient(options: { url: string; token?: string }): Client {
  let { token } = options;

  async function call<Answer>(method: string, path: string, request: RequestOptions = {}): Promise<Answer> {
    const response = await send(options.url, method, path, { token, ...request });
    return response.status === 204 ? (undefined as Answer) : response.json();
  }

  return {
    get token() {
      return token;
    },
    config: () => call("GET", "/v1/config"),
    async signIn({ address, chainId, signMessage }) {
      const { nonce } = await call<{ nonce: string }>("GET", "/v1/auth/nonce");
      // A wallet warns unless the message names the page that asks for the signature.
      const site = new URL(globalThis.location?.origin ?? options.url);
      const message = createSiweMessage({
        domain: site.host,
        uri: site.origin,
        address: getAddress(address),
        statement: "Sign in to read your notifications. This sends no transaction and costs nothing.",
        version: "1",
        chainId,
        nonce,
      });
      const body = { message, signature: await signMessage(message) };
      ({ token } = await call<{ token: string }>("POST", "/v1/auth/login", { body }));
    },
    addDevice: (subscription) => call("POST", "/v1/devices", { body: subscription }),
    removeDevice: (id) => call("DELETE", `/v1/devices/${encodeURIComponent(id)}`),
    inbox: (query = {}) => call("GET", "/v1/inbox", { query }),
    channel: (address) => call("GET", `/v1/channels/${address}`),
    request: (id) => call("GET", `/v1/requests/${id}`),
    async outcomes(hash) {
      return (await call<{ notifications: NotificationOutcome[] }>("GET", `/v1/transactions/${hash}`)).notifications;
    },
  };
}
