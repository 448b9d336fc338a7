import { createCipheriv, createECDH, hkdfSync, randomBytes } from "node:crypto";
import { paddedSizeOf } from "./encryption.ts";
import { CURVE, type DeviceKeys } from "./keys.ts";

const POINT_LENGTH = Buffer.of(0, 65);
const PADDING_LENGTH_BYTES = 2;

/**
 * The aesgcm coding of draft-ietf-webpush-encryption-04, which came before RFC 8291. Its salt and our key
 * travel in headers, so they are given apart, in base64url.
 */
export function encryptLegacy(payload: Buffer, device: DeviceKeys): { body: Buffer; salt: string; dh: string } {
  const record = Buffer.alloc(PADDING_LENGTH_BYTES + paddedSizeOf(payload));
  record.writeUInt16BE(record.length - PADDING_LENGTH_BYTES - payload.length);
  payload.copy(record, record.length - payload.length);

  const ownKey = createECDH(CURVE);
  const ownPoint = ownKey.generateKeys();
  const devicePoint = Buffer.from(device.p256dh, "base64url");
  const salt = randomBytes(16);

  const auth = Buffer.from(device.auth, "base64url");
  const material = Buffer.from(hkdfSync("sha256", ownKey.computeSecret(devicePoint), auth, info("auth"), 32));
  const context = [Buffer.from("P-256\0"), POINT_LENGTH, devicePoint, POINT_LENGTH, ownPoint];
  const derive = (name: string, length: number): Buffer =>
    Buffer.from(hkdfSync("sha256", material, salt, Buffer.concat([info(name), ...context]), length));

  const cipher = createCipheriv("aes-128-gcm", derive("aesgcm", 16), derive("nonce", 12));
  const body = Buffer.concat([cipher.update(record), cipher.final(), cipher.getAuthTag()]);
  return { body, salt: salt.toString("base64url"), dh: ownPoint.toString("base64url") };
}

function info(name: string): Buffer {
  return Buffer.from(`Content-Encoding: ${name}\0`);
}
