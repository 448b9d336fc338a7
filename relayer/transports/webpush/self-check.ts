// The program that tries native encryption, in a process of its own. `engine.ts` starts it and reads its last line.
import { createDecipheriv, createECDH, hkdfSync, randomBytes } from "node:crypto";
import { createEncryptor } from "./encryption.ts";
import { CURVE } from "./keys.ts";

const receiver = createECDH(CURVE);
const [point, auth] = [receiver.generateKeys(), randomBytes(16)];
const device = { p256dh: point.toString("base64url"), auth: auth.toString("base64url") };

const saltOf = (body: Buffer): Buffer => body.subarray(0, 16);
const senderOf = (body: Buffer): Buffer => body.subarray(21, 86);

/** RFC 8291 from the browser's side, in `node:crypto` alone. */
function decrypt(body: Buffer): Buffer {
  const info = Buffer.concat([Buffer.from("WebPush: info\0"), point, senderOf(body)]);
  const material = Buffer.from(hkdfSync("sha256", receiver.computeSecret(senderOf(body)), auth, info, 32));
  const derive = (name: string, length: number): Buffer =>
    Buffer.from(hkdfSync("sha256", material, saltOf(body), `Content-Encoding: ${name}\0`, length));
  const cipher = createDecipheriv("aes-128-gcm", derive("aes128gcm", 16), derive("nonce", 12));
  cipher.setAuthTag(body.subarray(-16));
  const record = Buffer.concat([cipher.update(body.subarray(86, -16)), cipher.final()]);
  return record.subarray(0, record.lastIndexOf(2));
}

function check(): string {
  const encrypt = createEncryptor("native");
  const payload = randomBytes(300);
  const [first, second] = [encrypt(payload, device), encrypt(payload, device)];
  if (![first, second].every((body) => decrypt(body).equals(payload))) return "a message did not decrypt";
  if ([saltOf, senderOf].some((part) => part(first).equals(part(second)))) return "a key or a salt came twice";

  const offCurve = Buffer.from(point);
  offCurve.writeUInt8(offCurve.readUInt8(64) ^ 1, 64);
  try {
    encrypt(payload, { ...device, p256dh: offCurve.toString("base64url") });
    return "a point off the curve was accepted";
  } catch {
    return "passed";
  }
}

try {
  console.log(check());
} catch (error) {
  const { code, message } = error as NodeJS.ErrnoException;
  console.log(code === "MODULE_NOT_FOUND" ? "the optional package koffi is not installed" : message.split("\n")[0]);
}
