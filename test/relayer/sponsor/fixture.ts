import assert from "node:assert/strict";
import { type Address, type LocalAccount, stringToHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import type { DeployedChain } from "../../../devnet/deployed.ts";
import type { RelayRequest, RelayStatus } from "../../../sdk/api-types.ts";
import { notificationTypedData, subscriptionTypedData } from "../../../sdk/typed-data.ts";
import { eventually } from "../../support/wait.ts";

interface Terms {
  nonce?: number;
  expiry?: number;
}

/** An account that has never held any ETH. */
export const penniless = () => privateKeyToAccount(generatePrivateKey());

export const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;

function termsOf(chain: DeployedChain, { nonce = 0, expiry = inSeconds(3600) }: Terms) {
  return {
    signed: { chainId: chain.chainId, comm: chain.comm.address, nonce: BigInt(nonce), expiry: BigInt(expiry) },
    posted: { chainId: chain.chainId, nonce: String(nonce), expiry: String(expiry) },
  };
}

export async function signSubscription(
  chain: DeployedChain,
  key: LocalAccount,
  channel: Address,
  options: Terms & { action?: "subscribe" | "unsubscribe"; subscriber?: Address } = {},
): Promise<RelayRequest> {
  const { action = "subscribe", subscriber = key.address } = options;
  const { signed, posted } = termsOf(chain, options);
  const signature = await key.signTypedData(subscriptionTypedData(action, { ...signed, channel, subscriber }));
  return { ...posted, action, channel, subscriber, signature };
}

export async function signBroadcast(
  chain: DeployedChain,
  key: LocalAccount,
  channel: Address,
  text: string,
): Promise<RelayRequest> {
  const { signed, posted } = termsOf(chain, {});
  const parties = { channel, recipient: channel, identity: stringToHex(text) };
  const signature = await key.signTypedData(notificationTypedData({ ...signed, ...parties }));
  return { ...posted, ...parties, action: "notify", signer: key.address, signature };
}

/** The relay routes of one relayer, through plain `fetch`. */
export function relayAt(url: string) {
  const get = async (path: string) => (await fetch(`${url}/v1/relay/${path}`)).json();

  async function post(request: object) {
    const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(request) };
    const response = await fetch(`${url}/v1/relay`, init);
    return { ...((await response.json()) as { id: string; code?: string; detail?: string }), status: response.status };
  }

  return {
    post,
    async accepted(request: RelayRequest) {
      const { status, id, detail } = await post(request);
      assert.equal(status, 202, detail);
      return id;
    },
    async refusal(request: object) {
      const { status, code } = await post(request);
      return `${status} ${code}`;
    },
    async nonce(chain: DeployedChain, account: Address) {
      return ((await get(`nonce?chainId=${chain.chainId}&account=${account}`)) as { nonce: string }).nonce;
    },
    reaches: (id: string, status: RelayStatus["status"]) =>
      eventually(
        async () => {
          const found = (await get(id)) as RelayStatus;
          assert.equal(found.status, status, found.reason);
          return found;
        },
        { intervalMs: 200 },
      ),
  };
}
