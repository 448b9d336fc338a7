// Calls the OpenSSL inside Node through koffi. `node:crypto` rebuilds and rechecks its keys on each call, which more
// than doubles the curve work. A wrong signature or length here ends the process, so `engine.ts` tries it in another.
import { createRequire } from "node:module";
import {
  DIGEST_BYTES,
  KEY_BYTES,
  NONCE_BYTES,
  OFF_CURVE,
  POINT_BYTES,
  type Primitives,
  TAG_BYTES,
} from "./primitives.ts";

/** The part of koffi that is used. Its own types are missing wherever the optional package is. */
interface Koffi {
  load(path: null): { func(signature: string): (...args: unknown[]) => unknown };
}

const NID_P256 = 415;
const UNCOMPRESSED = 4;
const GET_TAG = 0x10;
/** `SHA256_CTX` has 112. */
const HASH_STATE_BYTES = 256;

let ofThread: Primitives | undefined;

/** Throws if koffi or a function is missing. A thread has one set of OpenSSL's objects, a few kilobytes, for good. */
export function opensslPrimitives(): Primitives {
  ofThread ??= bind();
  return ofThread;
}

function bind(): Primitives {
  const node = (createRequire(import.meta.url)("koffi") as Koffi).load(null);
  const clearErrors = node.func("void ERR_clear_error()");
  const fail = (message: string): never => {
    // Node reads the same queue, and would blame its next TLS call.
    clearErrors();
    throw new Error(message);
  };
  /** A function whose result must be `success` or, without that, a pointer that is not null. */
  const checked = (signature: string, success?: number) => {
    const call = node.func(signature);
    return (...args: unknown[]): unknown => {
      const result = call(...args);
      return (success === undefined ? result : result === success) ? result : fail(`OpenSSL failed in ${signature}.`);
    };
  };

  const readPoint = node.func("int EC_POINT_oct2point(void *, void *, void *, size_t, void *)");
  const writePoint = checked("size_t EC_POINT_point2oct(void *, void *, int, void *, size_t, void *)", POINT_BYTES);
  const generateKey = checked("int EC_KEY_generate_key(void *)", 1);
  const publicKeyOf = checked("void *EC_KEY_get0_public_key(void *)");
  const computeSecret = checked("int ECDH_compute_key(void *, size_t, void *, void *, void *)", DIGEST_BYTES);
  const setPrivateKey = node.func("int EC_KEY_set_private_key(void *, void *)");
  const readScalar = checked("int EC_KEY_oct2priv(void *, void *, size_t)", 1);
  const privateKeyOf = checked("void *EC_KEY_get0_private_key(void *)");
  const multiply = checked("int EC_POINT_mul(void *, void *, void *, void *, void *, void *)", 1);
  const startHash = checked("int SHA256_Init(void *)", 1);
  const addToHash = checked("int SHA256_Update(void *, void *, size_t)", 1);
  const endHash = checked("int SHA256_Final(void *, void *)", 1);
  const startCipher = checked("int EVP_EncryptInit_ex(void *, void *, void *, void *, void *)", 1);
  const encrypt = checked("int EVP_EncryptUpdate(void *, void *, void *, void *, int)", 1);
  const endCipher = checked("int EVP_EncryptFinal_ex(void *, void *, void *)", 1);
  const controlCipher = checked("int EVP_CIPHER_CTX_ctrl(void *, int, int, void *)", 1);

  const ownKey = checked("void *EC_KEY_new_by_curve_name(int)")(NID_P256);
  const curve = checked("void *EC_KEY_get0_group(void *)")(ownKey);
  const newPoint = checked("void *EC_POINT_new(void *)");
  const [theirs, derived] = [newPoint(curve), newPoint(curve)];
  const scratch = checked("void *BN_CTX_new()")();
  const cipher = checked("void *EVP_CIPHER_CTX_new()")();
  startCipher(cipher, checked("void *EVP_aes_128_gcm()")(), null, null, null);
  const [hashState, tag, written] = [Buffer.alloc(HASH_STATE_BYTES), Buffer.alloc(TAG_BYTES), new Int32Array(1)];

  return {
    agree(devicePoint, { ownPoint, secret }, ownScalar) {
      if (readPoint(curve, theirs, devicePoint, devicePoint.length, scratch) !== 1) fail(OFF_CURVE);
      if (ownScalar) {
        readScalar(ownKey, ownScalar, ownScalar.length);
        multiply(curve, derived, privateKeyOf(ownKey), null, null, scratch);
      } else generateKey(ownKey);
      writePoint(curve, ownScalar ? derived : publicKeyOf(ownKey), UNCOMPRESSED, ownPoint, ownPoint.length, scratch);
      computeSecret(secret, secret.length, theirs, ownKey, null);
      // This wipes the key, and returns 0 for having set none.
      setPrivateKey(ownKey, null);
    },
    sha256(input, length, digest) {
      if (length > input.length || digest.length !== DIGEST_BYTES) fail("A buffer for SHA-256 has the wrong size.");
      startHash(hashState);
      addToHash(hashState, input, length);
      endHash(digest, hashState);
    },
    seal(key, nonce, record) {
      const length = record.length - TAG_BYTES;
      if (key.length !== KEY_BYTES || nonce.length !== NONCE_BYTES || length < 0) {
        fail("A buffer for AES-GCM has the wrong size.");
      }
      startCipher(cipher, null, null, key, nonce);
      encrypt(cipher, record, written, record, length);
      if (written[0] !== length) fail("OpenSSL encrypted only part of a record.");
      endCipher(cipher, tag, written);
      controlCipher(cipher, GET_TAG, TAG_BYTES, tag);
      record.set(tag, length);
    },
  };
}
