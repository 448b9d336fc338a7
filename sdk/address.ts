import { type Address, getAddress, zeroAddress } from "viem";
import { FormatError, quote } from "./format-error.ts";

/** An address in lower case: the one spelling that is stored and compared. */
export type Account = Address & { readonly lowerCase: true };

export const ZERO_ACCOUNT: Account = toAccount(zeroAddress);

// A bare address, CAIP-10 (`eip155:1:0x…`), its chainless form (`eip155:0x…`), or either after `did:pkh:` or `scw:`.
const FORMS = /^(?:(?:did:pkh:|scw:)?eip155:(?:(\d{1,15}):)?)?0x([0-9a-f]{40})$/i;

/**
 * Reads an address, bare or in a CAIP form, with the chain it names if it names one.
 * Mixed case must be a correct EIP-55 checksum, since a wrong one means a typing mistake.
 *
 * @example
 * parseCaip("eip155:10:0x70997970C51812dc3A010C7d01b50e0d17dc79C8"); // { chainId: 10, address: "0x7099…79c8" }
 */
export function parseCaip(text: string): { address: Account; chainId: number | undefined } {
  const [, chainId, digits] = FORMS.exec(text.trim()) ?? [];
  if (!digits) {
    throw new FormatError(`${quote(text)} is not an address. Write 0x and 40 hex digits, or eip155:<chain id>:0x….`);
  }
  const address = toAccount(`0x${digits}`);
  const mixedCase = digits !== digits.toLowerCase() && digits !== digits.toUpperCase();
  if (mixedCase && getAddress(address) !== `0x${digits}`) {
    throw new FormatError(`0x${digits} has a wrong checksum. Copy the address again from its source.`);
  }
  return { address, chainId: chainId === undefined ? undefined : Number(chainId) };
}

/**
 * Reads an address in any form that {@link parseCaip} takes, and drops the chain.
 *
 * @example
 * parseAccount("0x70997970C51812dc3A010C7d01b50e0d17dc79C8"); // "0x70997970c51812dc3a010c7d01b50e0d17dc79c8"
 */
export function parseAccount(text: string): Account {
  return parseCaip(text).address;
}

/** Lower-cases an address that is already known to be valid, such as one decoded from a log. */
export function toAccount(address: Address): Account {
  return address.toLowerCase() as Account;
}
