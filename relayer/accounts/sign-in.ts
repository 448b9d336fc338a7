import { hash, randomBytes } from "node:crypto";
import { type Address, type Hex, isAddress, type PublicClient, verifyMessage } from "viem";
import { parseSiweMessage } from "viem/siwe";
import { toAccount } from "../../sdk/address.ts";
import { quote } from "../../sdk/format-error.ts";
import type { Db } from "../db/database.ts";
import type { Actor } from "../registry/membership.ts";
import { Problem } from "../support/problem.ts";
import { now } from "../support/time.ts";
import type { SignInRow } from "./tables.ts";
import { type SignedMessage, WALLET_GAS, walletSigned } from "./wallet-signature.ts";

export interface SignInRules {
  acceptsDomain(domain: string): boolean;
  /** In seconds. */
  lifetimeSeconds: number;
  clientOf(chainId: number): PublicClient | undefined;
}

const NONCE_LIFETIME = 600;

export async function issueNonce(db: Db): Promise<string> {
  const nonce = randomBytes(16).toString("hex");
  await db.deleteFrom("sign_in_nonces").where("expires_at", "<=", now()).execute();
  await db
    .insertInto("sign_in_nonces")
    .values({ nonce, expires_at: now() + NONCE_LIFETIME })
    .execute();
  return nonce;
}

/** Checks a signed EIP-4361 message, and gives the bearer token of a new sign-in. Only the token's hash is stored. */
export async function signIn(
  db: Db,
  rules: SignInRules,
  signed: { message: string; signature: Hex },
): Promise<{ token: string; actor: Actor }> {
  const { address, chainId, nonce } = readMessage(signed.message, rules);
  // Spent before the signature is checked, so that one nonce buys at most one call to a contract wallet.
  const spent = await db
    .deleteFrom("sign_in_nonces")
    .where("nonce", "=", nonce)
    .where("expires_at", ">", now())
    .returning("nonce")
    .executeTakeFirst();
  if (!spent) throw new Problem(401, "nonce-unknown", "The nonce is used, too old or not ours. Get a new one.");

  const byKey = await verifyMessage({ address, ...signed }).catch(() => false);
  if (!byKey) await checkWallet(rules, chainId, { address, ...signed });
  const actor = { account: toAccount(address), wallet_chain_id: byKey ? null : chainId };

  // In hex, a token can never start like an API key.
  const token = randomBytes(32).toString("hex");
  await db.deleteFrom("sign_ins").where("expires_at", "<=", now()).execute();
  await db
    .insertInto("sign_ins")
    .values({ ...actor, token_hash: hash("sha256", token), expires_at: now() + rules.lifetimeSeconds })
    .execute();
  return { token, actor };
}

async function checkWallet(rules: SignInRules, chainId: number, signed: SignedMessage): Promise<void> {
  const client = rules.clientOf(chainId);
  if (client && (await walletSigned(client, signed))) return;
  const advice = client
    ? `A contract wallet has ${WALLET_GAS} gas to accept it.`
    : "A contract wallet must sign for one of the chains in /v1/config.";
  const detail = `The signature is not from ${signed.address} on chain ${chainId}. ${advice}`;
  throw new Problem(401, "signature-invalid", detail);
}

function readMessage(message: string, rules: SignInRules): { address: Address; chainId: number; nonce: string } {
  const { address, chainId, domain, nonce, version, expirationTime, notBefore } = parseSiweMessage(message);
  if (!address || !isAddress(address, { strict: false }) || !chainId || !domain || !nonce || version !== "1") {
    throw new Problem(400, "message-invalid", "The message is not a Sign-In with Ethereum message (EIP-4361).");
  }
  if (!rules.acceptsDomain(domain.toLowerCase())) {
    const detail = `The message is for ${quote(domain)}. The operator can accept that site in signIn.domains.`;
    throw new Problem(401, "domain-unknown", detail);
  }
  // Written so that a time which does not parse fails too.
  if (expirationTime && !(expirationTime.getTime() > Date.now())) {
    throw new Problem(401, "message-expired", "The message's expiration time has passed. Sign a new one.");
  }
  if (notBefore && !(notBefore.getTime() <= Date.now())) {
    throw new Problem(401, "message-early", "The message's Not Before time has not come yet.");
  }
  return { address, chainId, nonce };
}

export function findSignIn(db: Db, token: string): Promise<SignInRow | undefined> {
  return db
    .selectFrom("sign_ins")
    .selectAll()
    .where("token_hash", "=", hash("sha256", token))
    .where("expires_at", ">", now())
    .executeTakeFirst();
}

/** Ends a sign-in, and gives the hash by which its devices name it. A token that has expired has one too. */
export async function endSignIn(trx: Db, token: string): Promise<string> {
  const tokenHash = hash("sha256", token);
  await trx.deleteFrom("sign_ins").where("token_hash", "=", tokenHash).execute();
  return tokenHash;
}
