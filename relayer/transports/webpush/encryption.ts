import { createCipheriv, createECDH, createSecretKey, type ECDH, hash, randomFillSync } from "node:crypto";
import { CURVE, type DeviceKeys } from "./keys.ts";

/** With the 103 bytes that encryption adds, this stays under the 3,070 that Firefox on Android has been held to. */
export const MAX_PAYLOAD_BYTES = 2800;

/** A push service learns only which of these sizes a payload fits. */
const PADDED_SIZES = [256, 512, 1024, 2048, MAX_PAYLOAD_BYTES];

const SALT_BYTES = 16;
const SHA256_BLOCK_BYTES = 64;
/** The fixed middle of the header (RFC 8188, section 2.1): a record size of 4096 and a key id of 65 bytes. */
const RECORD_SIZE_AND_KEY_LENGTH = Buffer.of(0, 0, 0x10, 0, 65);
const LAST_RECORD_DELIMITER = 2;

// No output is longer than one SHA-256 block, so each HKDF expansion is one HMAC of `info || 0x01` (RFC 5869).
const FIRST_BLOCK = Buffer.of(1);
const KEY_INFO = Buffer.from("WebPush: info\0");
const CONTENT_KEY_INFO = Buffer.from("Content-Encoding: aes128gcm\0");
const NONCE_INFO = Buffer.from("Content-Encoding: nonce\0");

/** Makes a function that pads and encrypts a payload for a device, with a fresh key pair and salt on every call. */
export function createEncryptor(): (payload: Buffer, device: DeviceKeys) => Buffer {
  // Setting up the curve is costly, so the object is kept and only its keys are replaced.
  const ownKey = createECDH(CURVE);
  const salts = Buffer.alloc(SALT_BYTES * 256);
  let used = salts.length;

  return (payload, device) => {
    const paddedSize = paddedSizeOf(payload);
    if (used === salts.length) {
      randomFillSync(salts);
      used = 0;
    }
    used += SALT_BYTES;
    const salt = salts.subarray(used - SALT_BYTES, used);
    return encryptRecord(payload, device, { ownKey, ownPoint: ownKey.generateKeys(), salt, paddedSize });
  };
}

export function paddedSizeOf(payload: Buffer): number {
  const size = PADDED_SIZES.find((size) => size >= payload.length);
  if (size === undefined)
    throw new Error(`The payload has ${payload.length} bytes; the limit is ${MAX_PAYLOAD_BYTES}.`);
  return size;
}

interface RecordParameters {
  ownKey: ECDH;
  ownPoint: Buffer;
  salt: Buffer;
  paddedSize: number;
}

/** RFC 8291, section 3.4. Its parameters must never be used twice: send through `createEncryptor`. */
export function encryptRecord(payload: Buffer, device: DeviceKeys, parameters: RecordParameters): Buffer {
  const { ownKey, ownPoint, salt, paddedSize } = parameters;
  const devicePoint = Buffer.from(device.p256dh, "base64url");

  const authenticatedSecret = hmac(Buffer.from(device.auth, "base64url"), ownKey.computeSecret(devicePoint));
  const keyMaterial = hmac(authenticatedSecret, KEY_INFO, devicePoint, ownPoint, FIRST_BLOCK);
  const saltedKey = hmac(salt, keyMaterial);
  const contentKey = hmac(saltedKey, CONTENT_KEY_INFO, FIRST_BLOCK).subarray(0, 16);
  const nonce = hmac(saltedKey, NONCE_INFO, FIRST_BLOCK).subarray(0, 12);

  const record = Buffer.allocUnsafe(paddedSize + 1).fill(0);
  record[payload.copy(record)] = LAST_RECORD_DELIMITER;

  // Given bare bytes, Node 24 throws and catches two errors to learn that they are not a key object.
  const cipher = createCipheriv("aes-128-gcm", createSecretKey(contentKey), nonce);
  const ciphertext = [cipher.update(record), cipher.final(), cipher.getAuthTag()];
  return Buffer.concat([salt, RECORD_SIZE_AND_KEY_LENGTH, ownPoint, ...ciphertext]);
}

/** HMAC-SHA-256 (RFC 2104) for keys of up to one block. One-shot hashes avoid the set-up that `createHmac` repeats. */
function hmac(key: Buffer, ...message: Buffer[]): Buffer {
  return hashWithKey(key, 0x5c, [hashWithKey(key, 0x36, message)]);
}

function hashWithKey(key: Buffer, pad: number, parts: Buffer[]): Buffer {
  const input = Buffer.allocUnsafe(parts.reduce((length, part) => length + part.length, SHA256_BLOCK_BYTES));
  for (let i = 0; i < SHA256_BLOCK_BYTES; i++) input[i] = (key[i] ?? 0) ^ pad;
  let offset = SHA256_BLOCK_BYTES;
  for (const part of parts) offset += part.copy(input, offset);
  // A digest as a buffer gets memory of its own, which costs more than the hash. Through text it comes from the pool.
  return Buffer.from(hash("sha256", input, "binary"), "binary");
}
