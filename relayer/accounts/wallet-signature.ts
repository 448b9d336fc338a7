import {
  type Address,
  encodeDeployData,
  erc6492SignatureValidatorAbi,
  erc6492SignatureValidatorByteCode,
  type Hex,
  hashMessage,
  type PublicClient,
} from "viem";
import { Problem } from "../support/problem.ts";

export interface SignedMessage {
  address: Address;
  message: string;
  signature: Hex;
}

/** A stranger chooses the code that runs. This is room to deploy a wallet and to check a passkey in Solidity. */
export const WALLET_GAS = 2_000_000n;

/**
 * Asks a contract wallet whether a signature is its own (ERC-1271), also before it is deployed (ERC-6492).
 * viem's `verifyMessage` runs the same validator, but with all the gas that the node allows.
 */
export async function walletSigned(
  client: PublicClient,
  { address, message, signature }: SignedMessage,
): Promise<boolean> {
  const data = encodeDeployData({
    abi: erc6492SignatureValidatorAbi,
    bytecode: erc6492SignatureValidatorByteCode,
    args: [address, hashMessage(message), signature],
  });
  try {
    return Number((await client.call({ data, gas: WALLET_GAS })).data) === 1;
  } catch {
    // Nodes word a failed call in many ways. If this one answers otherwise, the failure was the wallet's.
    await client.getBlockNumber().catch(() => {
      throw new Problem(503, "chain-unreachable", "The wallet's chain does not answer. Sign in again later.");
    });
    return false;
  }
}
