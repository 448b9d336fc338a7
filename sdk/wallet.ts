import {
  type Account,
  type Address,
  type Chain,
  type Client,
  createClient,
  custom,
  type EIP1193RequestFn,
  getAddress,
  type Hex,
  http,
  numberToHex,
  type Transport,
  type TypedDataDefinition,
} from "viem";
import { signMessage, signTypedData } from "viem/actions";
import type { ChainInfo } from "./api-types.ts";
import { BelfryError } from "./error.ts";
import { partsOf, type Signer } from "./signer.ts";

/** A viem client of one chain, with the signer's account. */
export type Node = Client<Transport, Chain, Account>;

/** A signer of any kind, with the account that it has selected now. */
export interface Wallet {
  address: Address;
  /** Whether the key is in this program, and so signs for any chain with no prompt to switch. */
  local: boolean;
  /** The chain that it is connected to, if any. */
  chainId(): Promise<number | undefined>;
  signMessage(message: string): Promise<Hex>;
  signTypedData(chain: ChainInfo, typedData: TypedDataDefinition): Promise<Hex>;
  /** A node to read from. It never asks the wallet to switch. */
  reader(chain: ChainInfo): Promise<Node>;
  /** A node to send through. It switches the wallet to the chain. */
  writer(chain: ChainInfo): Promise<Node>;
}

const POLLING_MS = 500;
const USER_REJECTED = 4001;

export async function openWallet(signer: Signer, rpc: Record<number, string> = {}): Promise<Wallet> {
  const parts = await partsOf(signer);
  const { key, request } = parts;
  const account: Account = parts.key ?? {
    type: "json-rpc",
    address: parts.address ?? (await selectedAddress(parts.request)),
  };
  const own = custom({ request: (call) => request?.(call) ?? Promise.resolve() }, { retryCount: 0 });

  const chainId = async (): Promise<number | undefined> => request && Number(await request({ method: "eth_chainId" }));

  function nodeOf({ chainId: id, name }: ChainInfo, transport: Transport): Node {
    const nativeCurrency = { name: "Ether", symbol: "ETH", decimals: 18 };
    const chain: Chain = { id, name, nativeCurrency, rpcUrls: { default: { http: [] } } };
    return createClient({ account, chain, transport, pollingInterval: POLLING_MS, cacheTime: 0, ccipRead: false });
  }

  async function reader(chain: ChainInfo): Promise<Node> {
    const chosen = rpc[chain.chainId];
    if (!chosen && (await chainId()) === chain.chainId) return nodeOf(chain, own);
    const url = chosen ?? chain.rpc;
    if (url) return nodeOf(chain, http(url));
    throw new BelfryError(`No node is known for ${chain.name}. Name one in the rpc option, under ${chain.chainId}.`, {
      code: "rpc-unknown",
    });
  }

  async function writer(chain: ChainInfo): Promise<Node> {
    if (key || !request) return reader(chain);
    if ((await chainId()) !== chain.chainId) await switchChain(request, chain);
    return nodeOf(chain, own);
  }

  return {
    address: getAddress(account.address),
    local: key !== undefined,
    chainId,
    reader,
    writer,
    signMessage: (message) => asking(signMessage(createClient({ transport: own }), { account, message })),
    // A wallet signs typed data only for the chain that it is on.
    signTypedData: async (chain, data) =>
      asking(key ? key.signTypedData(data) : signTypedData(await writer(chain), data)),
  };
}

/** Gives a prompt that the user declines one code, whichever library reported it. */
export function asking<Answer>(prompt: Promise<Answer>): Promise<Answer> {
  return prompt.catch((cause) => {
    for (let error = cause; error; error = error.cause) {
      if (error.code === USER_REJECTED) {
        throw new BelfryError("The request was declined in the wallet.", { code: "wallet-declined", cause });
      }
    }
    throw cause;
  });
}

async function selectedAddress(request: EIP1193RequestFn): Promise<Address> {
  const [connected] = (await request({ method: "eth_accounts" })) as Address[];
  if (connected) return connected;
  const [granted] = (await asking(request({ method: "eth_requestAccounts" }))) as Address[];
  if (granted) return granted;
  throw new BelfryError("The wallet offers no account. Unlock it and connect one.", { code: "signer-missing" });
}

async function switchChain(request: EIP1193RequestFn, { chainId, name }: ChainInfo): Promise<void> {
  const params = [{ chainId: numberToHex(chainId) }];
  await asking(request({ method: "wallet_switchEthereumChain", params })).catch((cause) => {
    if (cause instanceof BelfryError) throw cause;
    const message = `The wallet did not switch to ${name} (chain ${chainId}). Add that network to it, and select it.`;
    throw new BelfryError(message, { code: "wallet-wrong-chain", cause });
  });
}
