import { hash } from "node:crypto";
import { createMessage, readSignature, verify } from "openpgp";
import { type Hex, hashTypedData } from "viem";
import type { Account } from "../../sdk/address.ts";
import { recoverKey } from "../accounts/key-signature.ts";
import type { Db } from "../db/database.ts";
import { Problem } from "../support/problem.ts";
import { now } from "../support/time.ts";
import type { Domain } from "./addresses.ts";
import { profilesWithKey, readPublicKey } from "./profiles.ts";
import { FRESH_FOR } from "./retention.ts";

// No message here quotes a proof: whoever holds one can use it.

export interface Signed {
  signer: Account;
  /** Only an OpenPGP signature has a date. */
  signedAt: number | null;
  /** The same for every proof of the same statement, however its signature is encoded. */
  digest: string;
}

interface Expected {
  /** Who may have signed. */
  signers: Account[];
  domains: Domain[];
}

/** Checks an `eip712v2` or `pgpv4` proof of a text. */
export async function verifyText(db: Db, proof: string, data: string, expected: Expected): Promise<Signed> {
  if (proof.startsWith("pgpv4:")) return verifyPgp(db, proof.slice("pgpv4:".length), data, expected.signers);

  const signature = /^eip712v2:(0x[0-9a-fA-F]+)(::uid::.*)?$/.exec(proof)?.[1];
  if (!signature) throw new Problem(403, "proof-invalid", "verificationProof must be an eip712v2 or a pgpv4 proof.");
  const types = { Data: [{ name: "data", type: "string" }] };
  return verifyTypedData(signature, { types, primaryType: "Data", message: { data } }, expected);
}

export async function verifyTypedData(
  signature: string,
  typed: { types: Record<string, unknown>; primaryType: string; message: Record<string, unknown> },
  { signers, domains }: Expected,
): Promise<Signed> {
  for (const domain of domains) {
    const signer = (await recoverKey(hashTypedData({ ...typed, domain }), signature as Hex))?.signer;
    if (signer && signers.includes(signer)) return signed(signer, typed.message, null);
  }
  throw notSignedBy(signers, "Point the Push SDK at this relayer with belfry/push-compat, so that it signs for it.");
}

async function verifyPgp(db: Db, armoredSignature: string, data: string, signers: Account[]): Promise<Signed> {
  const signature = await readSignature({ armoredSignature }).catch(() => undefined);
  const created = signature?.packets.length === 1 ? signature.packets[0]?.created : undefined;
  if (!signature || !created) throw new Problem(403, "proof-invalid", "A pgpv4 proof must be one OpenPGP signature.");

  const signedAt = Math.floor(created.getTime() / 1000);
  const age = Math.abs(now() - signedAt);
  if (age > FRESH_FOR) {
    const advice = `The limit is ${FRESH_FOR} s. Check the signer's clock.`;
    throw new Problem(403, "proof-stale", `The proof is dated ${age} s from now. ${advice}`);
  }

  const keyIds = signature.getSigningKeyIDs().map((id) => id.toHex());
  for (const profile of await profilesWithKey(db, signers, keyIds)) {
    const message = await createMessage({ text: hash("sha256", JSON.stringify({ data })) });
    const verificationKeys = await readPublicKey(profile.public_key);
    // As of its own date, so that a signer whose clock runs a little ahead is not refused.
    const verified = verify({ message, signature, verificationKeys, date: created, expectSigned: true });
    if (await verified.catch(() => false)) return signed(profile.account, { data }, signedAt);
  }
  throw notSignedBy(signers, "Sign with the key of the profile that this relayer holds.");
}

function signed(signer: Account, message: unknown, signedAt: number | null): Signed {
  return { signer, signedAt, digest: hash("sha256", JSON.stringify([signer, message, signedAt])) };
}

function notSignedBy([first, ...others]: Account[], advice: string): Problem {
  const who = others.length > 0 ? `${first} or one of its senders` : first;
  return new Problem(403, "proof-invalid", `The proof is not a signature of this request by ${who}. ${advice}`);
}
