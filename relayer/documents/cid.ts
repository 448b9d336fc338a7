import { hash } from "node:crypto";
import { base16, base16upper } from "multiformats/bases/base16";
import { base32upper } from "multiformats/bases/base32";
import { base36upper } from "multiformats/bases/base36";
import { CID } from "multiformats/cid";
import { create as createDigest } from "multiformats/hashes/digest";
import { FormatError, quote } from "../../sdk/format-error.ts";

// Codes from the multicodec table.
export const RAW = 0x55;
export const DAG_PB = 0x70;
const DAG_JSON = 0x0129;
const JSON_CODEC = 0x0200;
const IDENTITY = 0x00;
const SHA2_256 = 0x12;

/** `CID.parse` knows base58btc and lower-case base32 and base36 by itself. */
const OTHER_BASES = [base16, base16upper, base32upper, base36upper];

/** Reads a CID in any usual spelling. The result is version 1, so equal CIDs give equal text. */
export function parseCid(text: string): CID {
  const cid = decode(text);
  if (!cid) throw new FormatError(`${quote(text)} is not a CID.`);
  return supported(cid);
}

function decode(text: string): CID | undefined {
  // Decoding base58 takes quadratic time.
  if (!/^[0-9a-z]{1,200}$/i.test(text)) return undefined;
  try {
    return CID.parse(text, OTHER_BASES.find(({ prefix }) => text.startsWith(prefix))?.decoder);
  } catch {
    return undefined;
  }
}

/** The CID as version 1, if its block is of a kind that can be checked and read. */
export function supported({ code, multihash }: CID): CID {
  const cid = CID.createV1(code, createDigest(multihash.code, multihash.digest));
  if (![RAW, DAG_PB, DAG_JSON, JSON_CODEC].includes(code)) {
    throw new FormatError(`${quote(`${cid}`)} has the codec 0x${code.toString(16)}. Add the document as a file.`);
  }
  if (multihash.code !== IDENTITY && (multihash.code !== SHA2_256 || multihash.size !== 32)) {
    throw new FormatError(`${quote(`${cid}`)} has a hash other than sha2-256. Add the document with that hash.`);
  }
  return cid;
}

export function cidOfBlock(code: number, block: Uint8Array): CID {
  return CID.createV1(code, createDigest(SHA2_256, hash("sha256", block, "buffer")));
}

/** A CID with the identity hash carries its block. */
export function inlineBlock({ multihash }: CID): Uint8Array | undefined {
  return multihash.code === IDENTITY ? multihash.digest : undefined;
}
