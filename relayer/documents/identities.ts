import type { Hex } from "viem";
import { FormatError } from "../../sdk/format-error.ts";
import { decodeIdentityWith } from "../../sdk/identity.ts";
import type { Fields } from "../../sdk/text.ts";
import type { Limits } from "../config/config.ts";
import type { Db } from "../db/database.ts";
import { findDocuments, wantDocuments } from "./store.ts";

export type Found = { document: Fields } | { refusal: string };

/** Runs a parser on a stranger's bytes. Whatever they make it do, a follower must go on. */
export function orRefusal<Parsed>(parse: () => Parsed): Parsed | { refusal: string } {
  try {
    return parse();
  } catch (error) {
    return { refusal: error instanceof FormatError ? error.message : "The identity could not be read." };
  }
}

export function readIdentity(identity: Hex, limits: Limits): Found | { cid: string } {
  return orRefusal(() => decodeIdentityWith((hex) => Buffer.from(hex.slice(2), "hex"), identity, limits.identityBytes));
}

/** The documents that are at hand. The others are asked for, and come to `applyDocuments`. */
export async function requireDocuments(trx: Db, cids: string[]): Promise<Map<string, Found>> {
  if (cids.length === 0) return new Map();
  const found = await findDocuments(trx, cids);
  await wantDocuments(
    trx,
    cids.filter((cid) => !found.has(cid)),
  );
  return found;
}
