import { createECDH, type ECDH, hash } from "node:crypto";
import { CURVE } from "../../relayer/transports/webpush/keys.ts";

// Everything about a device follows from its number, so the sink can decrypt for a million of them and store nothing.

/** The one device that gets targeted alerts and no broadcast. */
export const ALERT_DEVICE = -1;

export interface Subscription {
  endpoint: string;
  keys: { p256dh: string; auth: string };
}

const pair = createECDH(CURVE);
const derive = (purpose: string, device: number): Buffer => hash("sha512", `${purpose} ${device}`, "buffer");

/** The pair is valid until the next call. */
export function secretsOf(device: number): { pair: ECDH; auth: Buffer } {
  const secret = derive("keys", device);
  // 31 bytes are always below the order of the curve.
  pair.setPrivateKey(secret.subarray(0, 31));
  return { pair, auth: secret.subarray(-16) };
}

export function accountOf(device: number): `0x${string}` {
  return `0x${derive("account", device).toString("hex", 0, 20)}`;
}

/** The path holds a token as long and as random as a browser's, which header compression cannot shorten. */
export function subscriptionOf(origin: string, device: number): Subscription {
  const { pair, auth } = secretsOf(device);
  const token = Buffer.concat([derive("token", device), derive("more", device)]).toString("base64url", 0, 114);
  return {
    endpoint: `${origin}/${token}/${device}`,
    keys: { p256dh: pair.getPublicKey("base64url"), auth: auth.toString("base64url") },
  };
}

export function deviceAt(path: string): number {
  return Number(path.slice(path.lastIndexOf("/") + 1));
}

/** The text of a personal alert, which is different for each device. */
export function warningFor(device: number): string {
  return `Loan ${device} has a health factor of 1.${String(device % 200).padStart(3, "0")}. Add collateral or repay now.`;
}

/** Stands for a device's warning in a payload. */
export const WARNING = "<warning>";
