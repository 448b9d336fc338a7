import { createCipheriv, createECDH, createSecretKey, hash } from "node:crypto";
import { CURVE } from "./keys.ts";

export const POINT_BYTES = 65;
export const DIGEST_BYTES = 32;
export const KEY_BYTES = 16;
export const NONCE_BYTES = 12;
export const TAG_BYTES = 16;
export const OFF_CURVE = "The device's key is not valid: it is no point on the P-256 curve.";

/** The cryptography under RFC 8291. Results go into the caller's buffers, since making one costs more than a hash. */
export interface Primitives {
  /** Makes a key pair, or derives it from `ownScalar`, and agrees on a secret. Throws for a point off the curve. */
  agree(devicePoint: Buffer, results: { ownPoint: Buffer; secret: Buffer }, ownScalar?: Buffer): void;
  sha256(input: Buffer, length: number, digest: Buffer): void;
  /** Encrypts a record in place with AES-128-GCM. Its last 16 bytes are room for the tag. */
  seal(key: Buffer, nonce: Buffer, record: Buffer): void;
}

export function nodePrimitives(): Primitives {
  // Setting up the curve is costly, so the object is kept and only its keys are replaced.
  const ownKey = createECDH(CURVE);
  return {
    agree(devicePoint, { ownPoint, secret }, ownScalar) {
      if (ownScalar) ownKey.setPrivateKey(ownScalar);
      ownPoint.set(ownScalar ? ownKey.getPublicKey() : ownKey.generateKeys());
      try {
        const agreed = ownKey.computeSecret(devicePoint);
        secret.set(agreed);
        agreed.fill(0);
      } catch (cause) {
        throw new Error(OFF_CURVE, { cause });
      }
    },
    sha256(input, length, digest) {
      // A digest as a buffer gets memory of its own, which costs more than the hash.
      digest.write(hash("sha256", input.subarray(0, length), "binary"), "binary");
    },
    seal(key, nonce, record) {
      const length = record.length - TAG_BYTES;
      // Given bare bytes, Node 24 throws and catches two errors to learn that they are not a key object.
      const cipher = createCipheriv("aes-128-gcm", createSecretKey(key), nonce);
      record.set(cipher.update(record.subarray(0, length)));
      cipher.final();
      record.set(cipher.getAuthTag(), length);
    },
  };
}
