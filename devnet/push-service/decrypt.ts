import { createDecipheriv, type ECDH, hkdfSync } from "node:crypto";

const HEADER_BYTES = 86;
const TAG_BYTES = 16;

/** The browser's side of RFC 8291, on OpenSSL's own HKDF. Throws unless the body is one sound aes128gcm record. */
export function decrypt(body: Buffer, device: ECDH, auth: Buffer): Buffer {
  if (body.length <= HEADER_BYTES + TAG_BYTES || body[20] !== 65) throw new Error("the header is malformed");
  const salt = body.subarray(0, 16);
  const senderPoint = body.subarray(21, HEADER_BYTES);
  const record = body.subarray(HEADER_BYTES);
  if (record.length > body.readUInt32BE(16)) throw new Error("the body has more than one record");

  const info = Buffer.concat([Buffer.from("WebPush: info\0"), device.getPublicKey(), senderPoint]);
  const material = Buffer.from(hkdfSync("sha256", device.computeSecret(senderPoint), auth, info, 32));
  const derive = (name: string, length: number) =>
    Buffer.from(hkdfSync("sha256", material, salt, `Content-Encoding: ${name}\0`, length));

  const decipher = createDecipheriv("aes-128-gcm", derive("aes128gcm", 16), derive("nonce", 12));
  decipher.setAuthTag(record.subarray(-TAG_BYTES));
  const padded = Buffer.concat([decipher.update(record.subarray(0, -TAG_BYTES)), decipher.final()]);

  const delimiter = padded.findLastIndex((byte) => byte !== 0);
  if (padded[delimiter] !== 2) throw new Error("the padding has no final delimiter");
  return padded.subarray(0, delimiter);
}
