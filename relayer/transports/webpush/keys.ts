import { createECDH, createPrivateKey, ECDH, type KeyObject } from "node:crypto";
import { isIP } from "node:net";

export const CURVE = "prime256v1";
const SCALAR_BYTES = 32;
const AUTH_BYTES = 16;
const DER_SEQUENCE = 0x30;
/** What comes before the point in a P-256 SubjectPublicKeyInfo (RFC 5480), as Java and WebCrypto export it. */
const SPKI_PREFIX = Buffer.from("3059301306072a8648ce3d020106082a8648ce3d030107034200", "hex");
const SEND_UNCHANGED = "Send the result of PushSubscription.toJSON() unchanged.";

/** A browser's encryption keys (RFC 8291, section 2), in unpadded base64url. */
export interface DeviceKeys {
  p256dh: string;
  auth: string;
}

/** A P-256 pair in unpadded base64url: the uncompressed point and the 32-byte scalar. */
export interface VapidKey {
  publicKey: string;
  privateKey: string;
}

/** Checks a subscription's keys and gives their one canonical spelling. Errors never quote a key. */
export function parseDeviceKeys(keys: DeviceKeys): DeviceKeys {
  return { p256dh: parsePoint("keys.p256dh", keys.p256dh, SEND_UNCHANGED), auth: parseAuthSecret(keys.auth) };
}

export function parseAuthSecret(text: string): string {
  const auth = decodeKey(text);
  if (!auth) throw new Error(`keys.auth is not base64. ${SEND_UNCHANGED}`);
  if (auth.length !== AUTH_BYTES)
    throw new Error(`keys.auth has ${auth.length} bytes, not ${AUTH_BYTES}. ${SEND_UNCHANGED}`);
  return auth.toString("base64url");
}

export function parseVapidPublicKey(text: string): string {
  return parsePoint("vapidPublicKey", text, "Send the subscription's applicationServerKey as base64url.");
}

export function generateVapidKey(): VapidKey {
  const pair = createECDH(CURVE);
  pair.generateKeys();
  return fromScalar(pair.getPrivateKey());
}

/**
 * Reads a private key as other tools write it: a raw scalar in base64, base64url or hex, PEM, DER, a JWK, or
 * `{ publicKey, privateKey }` JSON. A public half that comes with it must match. Errors never quote the key.
 */
export function parseVapidKey(text: string): VapidKey {
  const trimmed = text.trim().replace(/^(["'])(.*)\1$/s, "$2");
  if (trimmed === "") throw unreadable("is empty");
  if (trimmed.includes("\0")) throw unreadable("looks like UTF-16 or binary, and must be saved as UTF-8 text");
  if (trimmed.includes("-----BEGIN")) return fromPem(trimmed);
  if (trimmed.startsWith("{")) return fromJson(trimmed);
  return fromRaw(trimmed);
}

/** The key that signs tokens. Throws unless the two halves belong together. */
export function vapidSigningKey(key: VapidKey): KeyObject {
  const { publicKey, privateKey } = matching(fromRaw(key.privateKey), decodeBase64(key.publicKey));
  const point = Buffer.from(publicKey, "base64url");
  const [x, y] = [point.toString("base64url", 1, 33), point.toString("base64url", 33)];
  return createPrivateKey({ format: "jwk", key: { kty: "EC", crv: "P-256", d: privateKey, x, y } });
}

/** Throws unless every push service takes this contact. Apple answers 403 to several that the others let through. */
export function checkVapidSubject(subject: string): void {
  const host = contactHost(subject);
  if (host && !isIP(host) && /^([a-z\d-]+\.)+[a-z\d-]+$/i.test(host) && !/\.(localhost|local|invalid)$/i.test(host)) {
    return;
  }
  throw new Error(
    `The VAPID subject ${JSON.stringify(subject)} is not a mailto: or https: URL on a public domain, as Apple's ` +
      'push service requires. Write it like "mailto:ops@example.com" or "https://example.com".',
  );
}

function contactHost(subject: string): string | undefined {
  if (/[\s<>]/.test(subject)) return undefined;
  if (subject.startsWith("https://")) return URL.parse(subject)?.hostname;
  return /^mailto:[^@:/]+@([^@]+)$/.exec(subject)?.[1];
}

function fromRaw(text: string): VapidKey {
  const hex = /^(?:0x)?([\da-f]{59,66})$/i.exec(text)?.[1];
  const bytes = hex ? Buffer.from(hex.length % 2 ? `0${hex}` : hex, "hex") : decodeBase64(text);
  if (!bytes) throw unreadable("is not base64, hex, PEM or JSON");
  if (bytes.length === 65 && bytes[0] === 4) throw unreadable("is the public half of a pair");
  if (bytes.length > SCALAR_BYTES + 2 && bytes[0] === DER_SEQUENCE) return fromDer(bytes);

  // Big-integer libraries drop leading zero bytes, or add one for the sign.
  const scalar = bytes.length === SCALAR_BYTES + 1 && bytes[0] === 0 ? bytes.subarray(1) : bytes;
  if (scalar.length < SCALAR_BYTES - 2 || scalar.length > SCALAR_BYTES) {
    throw unreadable(`has ${bytes.length} bytes, not ${SCALAR_BYTES}`);
  }
  return fromScalar(scalar);
}

/** The body of a PEM file, without its first and last lines. */
function fromDer(key: Buffer): VapidKey {
  for (const type of ["pkcs8", "sec1"] as const) {
    let parsed: KeyObject;
    try {
      parsed = createPrivateKey({ key, format: "der", type });
    } catch {
      continue;
    }
    return fromKeyObject(parsed);
  }
  throw unreadable(`has ${key.length} bytes, not ${SCALAR_BYTES}, and is no private key in DER`);
}

function fromPem(text: string): VapidKey {
  let key: KeyObject;
  try {
    // Environment files often hold line breaks as "\n", and YAML indents them.
    key = createPrivateKey(text.replace(/(?:\\r)?\\n|\s*[\r\n]\s*/g, "\n"));
  } catch {
    throw unreadable("is PEM, but not an unencrypted private key");
  }
  return fromKeyObject(key);
}

function fromKeyObject(key: KeyObject): VapidKey {
  const kind = key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType;
  if (kind !== CURVE) throw unreadable(`is of the kind ${kind}`);
  return fromRaw(key.export({ format: "jwk" }).d ?? "");
}

function fromJson(text: string): VapidKey {
  let fields: Record<string, unknown>;
  try {
    fields = JSON.parse(text);
  } catch {
    throw unreadable("starts like JSON but does not parse");
  }
  if (typeof fields.privateKey === "string") {
    const key = fromRaw(fields.privateKey);
    return fields.publicKey === undefined ? key : matching(key, decodeBase64(fields.publicKey));
  }
  if (typeof fields.d !== "string") throw unreadable('is JSON with neither "d" nor "privateKey"');
  if (fields.crv !== "P-256") throw unreadable(`is a JWK for the curve ${JSON.stringify(fields.crv)}`);

  const key = fromRaw(fields.d);
  const [x, y] = [decodeBase64(fields.x), decodeBase64(fields.y)];
  return x && y ? matching(key, Buffer.concat([Buffer.of(4), leftPad(x), leftPad(y)])) : key;
}

function fromScalar(scalar: Buffer): VapidKey {
  const pair = createECDH(CURVE);
  try {
    pair.setPrivateKey(scalar);
  } catch {
    throw unreadable("is outside the range of the curve");
  }
  return { publicKey: pair.getPublicKey("base64url"), privateKey: leftPad(scalar).toString("base64url") };
}

function matching(key: VapidKey, claimedPoint: Buffer | undefined): VapidKey {
  if (claimedPoint?.toString("base64url") === key.publicKey) return key;
  throw new Error(
    `The VAPID public key does not belong to the private key, whose public half is ${key.publicKey}. ` +
      "Use the pair that the devices subscribed with.",
  );
}

function unreadable(problem: string): Error {
  return new Error(`The VAPID private key ${problem}. Give a P-256 private key as base64url, hex, PEM or JWK.`);
}

function parsePoint(field: string, text: string, advice: string): string {
  const bytes = decodeKey(text);
  if (!bytes) throw new Error(`${field} is not base64. ${advice}`);
  const point = uncompressedPoint(bytes.indexOf(SPKI_PREFIX) === 0 ? bytes.subarray(SPKI_PREFIX.length) : bytes);
  if (!point) throw new Error(`${field} (${bytes.length} bytes) is not a point on the P-256 curve. ${advice}`);
  return point.toString("base64url");
}

/** Base64, or hex of a secret's or a point's length. No such key has one of those lengths in base64. */
function decodeKey(text: string): Buffer | undefined {
  const hex = /^(?:0x)?([\da-f]{32}|[\da-f]{66}|[\da-f]{130})$/i.exec(text)?.[1];
  return hex ? Buffer.from(hex, "hex") : decodeBase64(text);
}

function uncompressedPoint(point: Buffer): Buffer | undefined {
  // OpenSSL would read a single zero byte as the point at infinity.
  if (point.length !== 65 && point.length !== 33) return undefined;
  try {
    return Buffer.from(ECDH.convertKey(point, CURVE, undefined, undefined, "uncompressed"));
  } catch {
    return undefined;
  }
}

/** Either alphabet, padded or not, wrapped or not. `Buffer.from` alone would skip junk in silence. */
function decodeBase64(text: unknown): Buffer | undefined {
  if (typeof text !== "string") return undefined;
  const compact = text.trim().replace(/[\r\n]/g, "");
  return /^[\w+/-]+={0,2}$/.test(compact) ? Buffer.from(compact, "base64") : undefined;
}

function leftPad(integer: Buffer): Buffer {
  return Buffer.concat([Buffer.alloc(Math.max(0, SCALAR_BYTES - integer.length)), integer]);
}
