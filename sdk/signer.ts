import {
  type Account,
  type Address,
  type EIP1193RequestFn,
  getAddress,
  type Hex,
  type LocalAccount,
  type TransactionSerializable,
  type TypedDataDefinition,
} from "viem";
import { BelfryError } from "./error.ts";

// Signers are described by the little that is used of them, so that any version of their libraries fits.

/** An EIP-1193 provider, or a viem `WalletClient`. */
interface Provider {
  request(call: never): Promise<unknown>;
  account?: Account | undefined;
}

/** A `Signer` of ethers 5 or 6. */
interface EthersSigner {
  getAddress(): Promise<string>;
  signMessage(message: string): Promise<string>;
  signTransaction(transaction: never): Promise<string>;
  provider?: unknown;
}

/** A viem `WalletClient` or `LocalAccount`, a `Signer` of ethers 5 or 6, or an EIP-1193 provider. */
export type Signer = LocalAccount | Provider | EthersSigner;

/** What every kind of signer comes down to. */
type SignerParts =
  /** The key is in this program, which may also have a node on some chain. */
  | { key: LocalAccount; request?: EIP1193RequestFn }
  /** A wallet holds the key and the node. Without `address`, its selected account signs. */
  | { key?: undefined; request: EIP1193RequestFn; address?: Address };

type SignTypedData = (domain: unknown, types: unknown, message: unknown) => Promise<Hex>;

export async function partsOf(signer: Signer): Promise<SignerParts> {
  if ("request" in signer) {
    const request = ((call) => signer.request(call as never)) as EIP1193RequestFn;
    const { account } = signer;
    return account?.type === "local" ? { key: account, request } : { request, address: account?.address };
  }
  if ("type" in signer && signer.type === "local") return { key: signer };
  if ("getAddress" in signer) return ethersParts(signer);
  throw new BelfryError(
    "The signer is not a viem account or wallet client, an ethers signer or an EIP-1193 provider.",
    {
      code: "signer-invalid",
    },
  );
}

async function ethersParts(signer: EthersSigner): Promise<SignerParts> {
  const address = getAddress(await signer.getAddress());
  const request = ethersRequest(signer.provider);
  // In both versions, only a signer whose key is behind its provider has this method.
  if (request && "sendUncheckedTransaction" in signer) return { request, address };

  const { signTypedData, _signTypedData } = signer as { signTypedData?: SignTypedData; _signTypedData?: SignTypedData };
  const key = {
    type: "local",
    source: "custom",
    address,
    signMessage: ({ message }) => signer.signMessage(message as string) as Promise<Hex>,
    signTransaction: (transaction) => signer.signTransaction(ethersTransaction(transaction) as never) as Promise<Hex>,
    async signTypedData(typedData) {
      const { domain, types, message } = typedData as TypedDataDefinition;
      const sign = signTypedData ?? _signTypedData;
      if (!sign) throw new BelfryError("This ethers signer cannot sign typed data.", { code: "signer-invalid" });
      return sign.call(signer, domain, types, message);
    },
  } as LocalAccount;
  return { key, request };
}

function ethersRequest(provider: unknown): EIP1193RequestFn | undefined {
  const { send } = (provider ?? {}) as { send?(method: string, params: unknown): Promise<unknown> };
  if (!send) return undefined;
  return (({ method, params = [] }) =>
    send.call(provider, method, params).catch((error: { info?: { error?: unknown }; error?: unknown }) => {
      // The node's own error has the code and the revert data, and ethers wraps it.
      throw error.info?.error ?? error.error ?? error;
    })) as EIP1193RequestFn;
}

function ethersTransaction(transaction: TransactionSerializable): object {
  const { chainId, nonce, to, data, value, gas, gasPrice, maxFeePerGas, maxPriorityFeePerGas } = transaction;
  const fees = gasPrice === undefined ? { type: 2, maxFeePerGas, maxPriorityFeePerGas } : { type: 0, gasPrice };
  return { chainId, nonce, to, data, value, gasLimit: gas, ...fees };
}
