import { randomFillSync } from "node:crypto";
import type { DeviceKeys } from "./keys.ts";
import { opensslPrimitives } from "./openssl.ts";
import {
  DIGEST_BYTES,
  KEY_BYTES,
  NONCE_BYTES,
  nodePrimitives,
  OFF_CURVE,
  POINT_BYTES,
  type Primitives,
  TAG_BYTES,
} from "./primitives.ts";

/** With the 103 bytes that encryption adds, this stays under the 3,070 that Firefox on Android has been held to. */
export const MAX_PAYLOAD_BYTES = 2800;

/** Both end in Node's OpenSSL. Use `native` only where `chooseEngine` has. */
export type Engine = "native" | "node:crypto";

/** A push service learns only which of these sizes a payload fits. */
const PADDED_SIZES = [256, 512, 1024, 2048, MAX_PAYLOAD_BYTES];

const SALT_BYTES = 16;
const AUTH_BYTES = 16;
const SHA256_BLOCK_BYTES = 64;
const UNCOMPRESSED_POINT = 4;
/** The fixed middle of the header (RFC 8188, section 2.1): a record size of 4096 and a key id of 65 bytes. */
const RECORD_SIZE_AND_KEY_LENGTH = Buffer.of(0, 0, 0x10, 0, POINT_BYTES);
const HEADER_BYTES = SALT_BYTES + RECORD_SIZE_AND_KEY_LENGTH.length + POINT_BYTES;
const LAST_RECORD_DELIMITER = 2;

// No output is longer than one SHA-256 block, so each HKDF expansion is one HMAC of `info || 0x01` (RFC 5869).
const FIRST_BLOCK = Buffer.of(1);
const KEY_INFO = Buffer.from("WebPush: info\0");
const CONTENT_KEY_INFO = Buffer.from("Content-Encoding: aes128gcm\0");
const NONCE_INFO = Buffer.from("Content-Encoding: nonce\0");

/** What a message is worked out in, on each thread. It is wiped after every message. */
const workspace = Buffer.alloc(512);
const digestAt = (index: number): Buffer => workspace.subarray(index * DIGEST_BYTES, (index + 1) * DIGEST_BYTES);
const [secret, innerDigest, keyDigest, nonceDigest] = [digestAt(0), digestAt(1), digestAt(2), digestAt(3)];
const [contentKey, nonce] = [keyDigest.subarray(0, KEY_BYTES), nonceDigest.subarray(0, NONCE_BYTES)];
const ownPoint = workspace.subarray(4 * DIGEST_BYTES, 4 * DIGEST_BYTES + POINT_BYTES);
const hashInput = workspace.subarray(4 * DIGEST_BYTES + POINT_BYTES);

export function primitivesOf(engine: Engine): Primitives {
  return engine === "native" ? opensslPrimitives() : nodePrimitives();
}

/** Makes a function that pads and encrypts a payload for a device, with a fresh key pair and salt on every call. */
export function createEncryptor(engine: Engine = "node:crypto"): (payload: Buffer, device: DeviceKeys) => Buffer {
  const primitives = primitivesOf(engine);
  const salts = Buffer.alloc(SALT_BYTES * 256);
  let used = salts.length;

  return (payload, device) => {
    const paddedSize = paddedSizeOf(payload);
    if (used === salts.length) {
      randomFillSync(salts);
      used = 0;
    }
    used += SALT_BYTES;
    return encryptRecord(payload, device, { primitives, salt: salts.subarray(used - SALT_BYTES, used), paddedSize });
  };
}

export function paddedSizeOf(payload: Buffer): number {
  const size = PADDED_SIZES.find((size) => size >= payload.length);
  if (size === undefined)
    throw new Error(`The payload has ${payload.length} bytes; the limit is ${MAX_PAYLOAD_BYTES}.`);
  return size;
}

interface RecordParameters {
  primitives: Primitives;
  salt: Buffer;
  paddedSize: number;
  /** Our private key, for reproducing a known answer. Without it a fresh one is made. */
  ownScalar?: Buffer;
}

/** RFC 8291, section 3.4. A salt or a key must never be used twice: send through `createEncryptor`. */
export function encryptRecord(payload: Buffer, device: DeviceKeys, parameters: RecordParameters): Buffer {
  const { primitives, salt, paddedSize, ownScalar } = parameters;
  const [devicePoint, auth] = [Buffer.from(device.p256dh, "base64url"), Buffer.from(device.auth, "base64url")];
  // OpenSSL would also read a compressed or hybrid point, and the point at infinity.
  if (devicePoint.length !== POINT_BYTES || devicePoint[0] !== UNCOMPRESSED_POINT) throw new Error(OFF_CURVE);
  if (auth.length !== AUTH_BYTES) {
    throw new Error(`The device's auth secret is not valid: it has ${auth.length} bytes, not ${AUTH_BYTES}.`);
  }

  try {
    primitives.agree(devicePoint, { ownPoint, secret }, ownScalar);
    hmac(primitives, auth, [secret], secret);
    hmac(primitives, secret, [KEY_INFO, devicePoint, ownPoint, FIRST_BLOCK], secret);
    hmac(primitives, salt, [secret], secret);
    hmac(primitives, secret, [CONTENT_KEY_INFO, FIRST_BLOCK], keyDigest);
    hmac(primitives, secret, [NONCE_INFO, FIRST_BLOCK], nonceDigest);

    const body = Buffer.allocUnsafe(HEADER_BYTES + paddedSize + 1 + TAG_BYTES).fill(0);
    body.set(salt);
    body.set(RECORD_SIZE_AND_KEY_LENGTH, SALT_BYTES);
    body.set(ownPoint, HEADER_BYTES - POINT_BYTES);
    body.set(payload, HEADER_BYTES);
    body[HEADER_BYTES + payload.length] = LAST_RECORD_DELIMITER;
    primitives.seal(contentKey, nonce, body.subarray(HEADER_BYTES));
    return body;
  } finally {
    workspace.fill(0);
  }
}

/** HMAC-SHA-256 (RFC 2104) for keys of up to one block. Plain hashes avoid the set-up that `createHmac` repeats. */
function hmac(primitives: Primitives, key: Buffer, message: Buffer[], digest: Buffer): void {
  primitives.sha256(hashInput, layOut(key, 0x36, message), innerDigest);
  primitives.sha256(hashInput, layOut(key, 0x5c, [innerDigest]), digest);
}

/** Writes the padded key and then the parts into `hashInput`, and gives their length. */
function layOut(key: Buffer, pad: number, parts: Buffer[]): number {
  for (let i = 0; i < SHA256_BLOCK_BYTES; i++) hashInput[i] = i < key.length ? (key[i] ?? 0) ^ pad : pad;
  let length = SHA256_BLOCK_BYTES;
  for (const part of parts) {
    hashInput.set(part, length);
    length += part.length;
  }
  return length;
}
