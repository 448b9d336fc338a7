import { type KeyObject, sign } from "node:crypto";
import { type VapidKey, vapidSigningKey } from "./keys.ts";

/** Half of the day that RFC 8292 allows, so that a clock that is hours off still makes a valid token. */
const LIFETIME_SECONDS = 12 * 3600;
/** Apple asks for a new token at most once an hour. */
const RENEW_AFTER_SECONDS = 2 * 3600;
/** Some services are allowed by wildcard, so strangers can choose how many origins there are. */
const MAX_ORIGINS = 1000;

const JWT_HEADER = encodeJson({ typ: "JWT", alg: "ES256" });

/** Signs `Authorization` headers with one key (RFC 8292), and keeps one for each origin. */
export class VapidSigner {
  readonly publicKey: string;
  readonly #signingKey: KeyObject;
  readonly #subject: string;
  readonly #byOrigin = new Map<string, { token: string; issuedAt: number }>();

  constructor(key: VapidKey, subject: string) {
    this.#signingKey = vapidSigningKey(key);
    this.publicKey = Buffer.from(key.publicKey, "base64").toString("base64url");
    this.#subject = subject;
  }

  authorization(origin: string): string {
    return `vapid t=${this.token(origin)}, k=${this.publicKey}`;
  }

  token(origin: string): string {
    const now = Math.floor(Date.now() / 1000);
    const cached = this.#byOrigin.get(origin);
    if (cached && Math.abs(now - cached.issuedAt) < RENEW_AFTER_SECONDS) return cached.token;

    const signed = `${JWT_HEADER}.${encodeJson({ aud: origin, exp: now + LIFETIME_SECONDS, sub: this.#subject })}`;
    const signature = sign("sha256", Buffer.from(signed), { key: this.#signingKey, dsaEncoding: "ieee-p1363" });
    const token = `${signed}.${signature.toString("base64url")}`;

    if (this.#byOrigin.size >= MAX_ORIGINS) this.#byOrigin.clear();
    this.#byOrigin.set(origin, { token, issuedAt: now });
    return token;
  }
}

function encodeJson(value: object): string {
  return Buffer.from(JSON.stringify(value)).toString("base64url");
}
