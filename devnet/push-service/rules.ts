// The rules of RFC 8030 and RFC 8292, each as strict as the strictest vendor. They share no code with the relayer's
// sender, so a mistake there cannot hide here.
import { createPublicKey, type KeyObject, verify } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";

export const MAX_BODY_BYTES = 4096;
const MAX_TOKEN_SECONDS = 24 * 3600;
const URGENCIES = ["very-low", "low", "normal", "high"];

/** An HTTP error answer, with a `reason` named as Apple names them. */
export class Refusal extends Error {
  readonly status: number;
  readonly reason: string;

  constructor(status: number, reason: string, message: string) {
    super(message);
    this.status = status;
    this.reason = reason;
  }
}

export interface Push {
  /** Still encrypted. Empty for a push with no payload. */
  body: Buffer;
  ttl: number;
  urgency: string;
  topic: string | undefined;
}

/** What an endpoint leads to: a simulated device, or a channel of a real browser. */
export interface Mailbox {
  /** The only key that may send here. A browser can subscribe without one. */
  readonly vapidKey: KeyObject | undefined;
  readonly gone: boolean;
  /** May answer a POST in the service's place. */
  screen?(headers: IncomingHttpHeaders, body: Buffer): Promise<Interception | undefined>;
  deliver(push: Push): void;
}

export interface Interception {
  status: number;
  headers?: Record<string, string>;
  body?: string;
}

export function importVapidKey(text: string): KeyObject {
  const point = Buffer.from(text, "base64url");
  if (point.length !== 65 || point[0] !== 4) {
    throw new Error(`A VAPID public key is an uncompressed P-256 point of 65 bytes; this has ${point.length}.`);
  }
  const [x, y] = [point.toString("base64url", 1, 33), point.toString("base64url", 33)];
  return createPublicKey({ format: "jwk", key: { kty: "EC", crv: "P-256", x, y } });
}

export function checkVapid(authorization: string | undefined, key: KeyObject, origin: string): void {
  const token = /^vapid .*\bt=([\w-]+\.([\w-]+))\.([\w-]+)\s*(,|$)/i.exec(authorization ?? "");
  const claimedKey = /\bk=([\w-]{87})=?\s*(,|$)/.exec(authorization ?? "")?.[1];
  if (!token || !claimedKey) throw new Refusal(401, "BadAuthorizationHeader", "Expected the vapid scheme with t and k");

  const { x, y } = key.export({ format: "jwk" });
  const point = Buffer.from(claimedKey, "base64url");
  if (point[0] !== 4 || point.toString("base64url", 1, 33) !== x || point.toString("base64url", 33) !== y) {
    throw new Refusal(403, "VapidPkHashMismatch", "The device subscribed with another key");
  }

  const [, signed = "", claims = "", signature = ""] = token;
  const verifier = { key, dsaEncoding: "ieee-p1363" } as const;
  if (!verify("sha256", Buffer.from(signed), verifier, Buffer.from(signature, "base64url"))) {
    throw badToken("The signature is wrong");
  }
  if (decodeJson(signed.slice(0, signed.indexOf("."))).alg !== "ES256") throw badToken("The algorithm is wrong");
  checkClaims(decodeJson(claims), origin);
}

export function readPush(headers: IncomingHttpHeaders, body: Buffer): Push {
  const [ttl, urgency] = [String(headers.ttl), String(headers.urgency ?? "normal")];
  const topic = headers.topic?.toString();

  if (!/^\d+$/.test(ttl) || Number(ttl) === 0) throw new Refusal(400, "BadTtl", "TTL must be a positive whole number");
  if (!URGENCIES.includes(urgency)) throw new Refusal(400, "BadUrgency", `Urgency is one of ${URGENCIES.join(", ")}`);
  if (topic !== undefined && (!/^[\w-]{1,32}$/.test(topic) || topic.length % 4 === 1)) {
    throw new Refusal(400, "BadWebPushTopic", "Topic must be at most 32 characters that decode as base64url");
  }
  if (body.length > MAX_BODY_BYTES) throw new Refusal(413, "PayloadTooLarge", `The limit is ${MAX_BODY_BYTES} bytes`);
  if (body.length > 0 && headers["content-encoding"] !== "aes128gcm") {
    throw new Refusal(400, "BadWebPushRequest", "Content-Encoding must be aes128gcm");
  }
  if (headers.encryption !== undefined || String(headers["crypto-key"]).includes("dh=")) {
    throw new Refusal(400, "BadWebPushRequest", "Encryption and Crypto-Key headers belong to an older encoding");
  }
  return { body, ttl: Number(ttl), urgency, topic };
}

function checkClaims({ aud, exp, sub }: Record<string, unknown>, origin: string): void {
  if (aud !== origin) throw badToken("The aud claim must be the origin of the endpoint");

  const now = Date.now() / 1000;
  if (typeof exp !== "number" || exp <= now || exp > now + MAX_TOKEN_SECONDS) {
    throw badToken("The exp claim must be a number, in the next 24 hours");
  }
  if (typeof sub !== "string" || !/^(mailto:[^\s<>@]+@|https:\/\/)([\w-]+\.)+[\w-]+([:/?#]\S*)?$/.test(sub)) {
    throw badToken("The sub claim must be a mailto: or https: URL on a domain other than localhost");
  }
}

function decodeJson(segment: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(Buffer.from(segment, "base64url").toString()) };
  } catch {
    throw badToken("The token is not JSON");
  }
}

function badToken(message: string): Refusal {
  return new Refusal(403, "BadJwtToken", message);
}
