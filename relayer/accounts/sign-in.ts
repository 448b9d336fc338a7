import { hash, randomBytes } from "node:crypto";
import { getAddress, type Hex, hashMessage, type PublicClient, size } from "viem";
import { type Account, toAccount } from "../../sdk/address.ts";
import { quote } from "../../sdk/format-error.ts";
import type { Db } from "../db/database.ts";
import type { Actor } from "../registry/membership.ts";
import { Problem } from "../support/problem.ts";
import { DAY, now, toIsoTime } from "../support/time.ts";
import { recoverKey } from "./key-signature.ts";
import { parseSignInMessage, type SignInMessage } from "./sign-in-message.ts";
import { startSignIn } from "./sign-ins.ts";
import { type SignedMessage, WALLET_GAS, walletSigned } from "./wallet-signature.ts";

export interface SignInRules {
  acceptsDomain(domain: string): boolean;
  readerDomains: string[];
  /** In seconds. */
  lifetimeSeconds: number;
  clientOf(chainId: number): PublicClient | undefined;
}

/** Seconds. A key signs at once, while the owners of a contract wallet may sign hours apart. */
const NONCE_LIFETIME = { key: 600, wallet: DAY };
/** Seconds by which a signer's clock may run ahead of ours. */
const CLOCK_AHEAD = 60;

/** The hex digits of a nonce that are random, and also those of a challenge that follow them. */
const DIGITS = 32;

/**
 * With a `challenge`, only who knows the text that it is the SHA-256 of can use the nonce, as in RFC 7636.
 * Others can see what a Safe's owners have signed.
 */
export async function issueNonce(db: Db, challenge = ""): Promise<string> {
  const nonce = randomBytes(DIGITS / 2).toString("hex") + challenge.slice(0, DIGITS);
  await db.deleteFrom("sign_in_nonces").where("expires_at", "<=", now()).execute();
  await db
    .insertInto("sign_in_nonces")
    .values({ nonce, issued_at: now(), expires_at: now() + NONCE_LIFETIME.wallet })
    .execute();
  return nonce;
}

/**
 * Checks a signed EIP-4361 message, and gives the bearer token of a new sign-in. `readerSite` is the one of
 * `readerDomains` whose page sent it, which gets a reader's sign-in whatever site the message names.
 */
export async function signIn(
  db: Db,
  rules: SignInRules,
  { verifier, ...signed }: { message: string; signature: Hex; verifier?: string },
  { label, readerSite }: { label?: string; readerSite?: string } = {},
): Promise<{ token: string; actor: Actor }> {
  const message = parseSignInMessage(signed.message);
  const named = acceptedSite(message, rules);
  checkTimes(message);
  const { address, chainId, nonce } = message;
  const issued = await db
    .selectFrom("sign_in_nonces")
    .select("issued_at")
    .where("nonce", "=", nonce)
    .where("expires_at", ">", now())
    .executeTakeFirst();
  if (!issued) throw unknownNonce();
  if (!hash("sha256", verifier ?? "").startsWith(nonce.slice(DIGITS))) {
    throw new Problem(
      401,
      "verifier-wrong",
      "This nonce was given for a challenge. Send its verifier with the message.",
    );
  }

  const account = toAccount(address);
  const key = (await recoverKey(hashMessage(signed.message), signed.signature))?.signer;
  if (key !== account) await checkWallet(rules, chainId, { address, ...signed }, key);
  else if (issued.issued_at !== null && issued.issued_at + NONCE_LIFETIME.key <= now()) throw unknownNonce();
  const actor = { account, wallet_chain_id: key === account ? null : chainId };

  // Spent only now: a message that owners are still approving must outlast an early try, and a stranger's.
  const spent = await db.deleteFrom("sign_in_nonces").where("nonce", "=", nonce).returning("nonce").executeTakeFirst();
  if (!spent) throw unknownNonce();

  await db.deleteFrom("sign_ins").where("expires_at", "<=", now()).execute();
  const site = readerSite ?? named;
  const terms = { lifetimeSeconds: rules.lifetimeSeconds, label, site, reader: rules.readerDomains.includes(site) };
  return { token: await startSignIn(db, actor, terms), actor };
}

function unknownNonce(): Problem {
  const lifetime = "One lasts ten minutes for a key, and a day for a contract wallet.";
  return new Problem(401, "nonce-unknown", `The nonce is used, too old or not ours. Get a new one. ${lifetime}`);
}

/** `key` is who made the signature, if it is a key's. */
async function checkWallet(rules: SignInRules, chainId: number, signed: SignedMessage, key?: Account): Promise<void> {
  const client = rules.clientOf(chainId);
  if (client && (await walletSigned(client, signed))) return;
  const advice = client
    ? `A contract wallet has ${WALLET_GAS} gas to accept it.`
    : "A contract wallet must sign for one of the chains in /v1/config.";
  const detail = `The signature is not from ${signed.address} on chain ${chainId}. ${whatItIs(signed, key)} ${advice}`;
  throw new Problem(401, "signature-invalid", detail);
}

function whatItIs({ signature }: SignedMessage, key: Account | undefined): string {
  if (key) return `It is from the key of ${getAddress(key)}, or of another text.`;
  return signature === "0x"
    ? "It is empty, which needs the wallet's approval of this message on chain. Send it again once that is mined."
    : `Its ${size(signature)} bytes are not a key's signature.`;
}

function acceptedSite({ domain }: SignInMessage, rules: SignInRules): string {
  const host = domain.toLowerCase();
  const site = host.replace(/:443$/, "");
  if (rules.acceptsDomain(host) || rules.acceptsDomain(site)) return site;
  const advice = "The operator can list that site in signIn.readerDomains, or in signIn.domains if it runs channels.";
  throw new Problem(401, "domain-unknown", `The message is for ${quote(domain)}. ${advice}`);
}

function checkTimes({ expiresAt, notBefore }: SignInMessage): void {
  const clock = `This relayer's clock says ${toIsoTime(now())}.`;
  if (expiresAt !== undefined && expiresAt <= Date.now() / 1000) {
    const detail = `The message's Expiration Time, ${toIsoTime(expiresAt)}, has passed. ${clock} Sign a new one.`;
    throw new Problem(401, "message-expired", detail);
  }
  if (notBefore !== undefined && notBefore > Date.now() / 1000 + CLOCK_AHEAD) {
    const detail = `The message's Not Before time, ${toIsoTime(notBefore)}, is over ${CLOCK_AHEAD} s away. ${clock}`;
    throw new Problem(401, "message-early", detail);
  }
}
