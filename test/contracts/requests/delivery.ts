// What a requester, a guardian and a deliverer do, one step at a time.
import type { ContractTransactionResponse, Overrides } from "ethers";
import { type Address, type Hex, keccak256, stringToHex } from "viem";
import type { SignedMessage } from "../../../devnet/wormhole/signing.ts";
import { type Chain, core, deliverer, hub, push, redeem, send, signedMessages, spoke } from "./chains.ts";

export const OPEN = 2;
export const IDENTITY = stringToHex("1+QmYwAPJzv5CZsnA625s3Xf2nemtYgPpHdWEz79ojWnPbdG");

export interface Request {
  id: Hex;
  sent: ContractTransactionResponse;
  message: SignedMessage;
  /** The signed NTT transfer, if the request carries tokens. */
  transfer?: Hex;
}

/** The request that a transaction on `chain` published, signed and not yet delivered. */
export async function requestIn(chain: Chain, sent: ContractTransactionResponse): Promise<Request> {
  const [message, transfer] = (await signedMessages(chain, sent)).reverse();
  if (!message) throw new Error(`Transaction ${sent.hash} published no message.`);
  return { id: keccak256(message.payload), sent, message, transfer: transfer?.vaa };
}

export const request = async (from: Address, chain: Chain, method: string, ...args: unknown[]) =>
  requestIn(chain, await send(from, chain.comm, method, ...args));

export const requestChannel = (from: Address, chain = spoke, amount = push(50)) =>
  request(from, chain, "createChannel", OPEN, IDENTITY, amount, 0);

export const execute = ({ message }: { message: { vaa: Hex } }, overrides: Overrides = {}) =>
  send(deliverer, core, "executeVAAv1", message.vaa, overrides);

/** Redeems the request's tokens, if it has any, and executes it. */
export async function deliver(pending: Request | Promise<Request>): Promise<ContractTransactionResponse> {
  const signed = await pending;
  if (signed.transfer) await redeem(hub, signed.transfer);
  return execute(signed);
}

/** Sends a credit from Core, and redeems it on its spoke. */
export async function returnCredit(chain: Chain, account: string, overrides: Overrides = {}) {
  const sent = await send(deliverer, core, "sendCredit", chain.chainId, account, overrides);
  await redeem(chain, (await signedMessages(hub, sent))[0]?.vaa);
  return sent;
}
