import { hash } from "node:crypto";
import { HttpClient, type HttpOptions } from "../http.ts";
import { createEncryptor, type Engine } from "./encryption.ts";
import { checkEndpoint, type EndpointPolicy } from "./endpoint.ts";
import type { DeviceKeys, VapidKey } from "./keys.ts";
import { encryptLegacy } from "./legacy-encryption.ts";
import { classify, type PushResult } from "./result.ts";
import { VapidSigner } from "./vapid.ts";

export { MAX_PAYLOAD_BYTES } from "./encryption.ts";
export type { PushResult };

export type ContentEncoding = "aes128gcm" | "aesgcm";

export interface PushDevice extends DeviceKeys {
  endpoint: string;
  /** The key that the browser subscribed with. Its push service takes no other. */
  vapidPublicKey: string;
  /** By default aes128gcm, the standard one. */
  encoding?: ContentEncoding;
}

export interface PushMessage {
  /** At most `MAX_PAYLOAD_BYTES` in UTF-8. */
  payload: string;
  /** How many seconds the service keeps the message for a device that is offline. */
  ttl: number;
  urgency: "very-low" | "low" | "normal" | "high";
  /** Any text. A message replaces an undelivered one with the same topic. */
  topic?: string;
}

export interface Send {
  device: PushDevice;
  message: PushMessage;
}

export interface WebPushClientOptions extends Pick<HttpOptions, "lookup" | "ca"> {
  /** The operator's contact, as `checkVapidSubject` describes it. */
  subject: string;
  /** Every key that a device may have subscribed with. */
  vapidKeys: VapidKey[];
  policy: EndpointPolicy;
  /** For a whole send, the wait for a connection included. */
  timeoutMs?: number;
  /** What `chooseEngine` gave. By default `node:crypto`. */
  engine?: Engine;
}

const DEFAULT_TIMEOUT_MS = 15_000;
/** Apple and Microsoft refuse a TTL of zero, and Google keeps nothing beyond four weeks. */
const MIN_TTL_SECONDS = 1;
const MAX_TTL_SECONDS = 28 * 24 * 3600;

/** Sends Web Push messages (RFC 8030). Devices, messages and results are plain data that can cross threads. */
export class WebPushClient {
  readonly #policy: EndpointPolicy;
  readonly #signers: Map<string, VapidSigner>;
  readonly #http: HttpClient;
  readonly #encrypt: ReturnType<typeof createEncryptor>;

  /** Throws if the halves of a VAPID key do not belong together. */
  constructor(options: WebPushClientOptions) {
    const { subject, vapidKeys, policy, timeoutMs = DEFAULT_TIMEOUT_MS, engine, lookup, ca } = options;
    this.#encrypt = createEncryptor(engine);
    const signers = vapidKeys.map((key) => new VapidSigner(key, subject));
    this.#signers = new Map(signers.map((signer) => [signer.publicKey, signer]));
    this.#policy = policy;
    this.#http = new HttpClient({
      reach: policy.allowLoopback ? "public-or-loopback" : "public",
      timeoutMs,
      lookup,
      ca,
      bulk: true,
    });
  }

  /** Makes one attempt, and never throws. */
  async send(device: PushDevice, message: PushMessage): Promise<PushResult> {
    try {
      const url = checkEndpoint(device.endpoint, this.#policy);
      if (this.#http.isFull(url.origin)) return unanswered(new Error("too many sends are already waiting"));

      const headers = this.#headers(url.origin, device, message);
      const payload = Buffer.from(message.payload);
      const body = device.encoding === "aesgcm" ? asLegacy(payload, device, headers) : this.#encrypt(payload, device);
      return this.#http
        .request(url, { method: "POST", headers, body })
        .then((answer) => classify(device.endpoint, answer), unanswered);
    } catch (error) {
      return { outcome: "rejected", reason: describe(error) };
    }
  }

  /** Reports each result as it comes, never before this has returned. */
  sendEach<Each extends Send>(sends: Each[], onResult: (result: PushResult, send: Each) => void): void {
    for (const send of sends) void this.send(send.device, send.message).then((result) => onResult(result, send));
  }

  /** Drops every connection. Sends in flight, and later ones, end as `retry`. */
  close(): Promise<void> {
    return this.#http.close();
  }

  #headers(origin: string, device: PushDevice, { ttl, urgency, topic }: PushMessage): Record<string, string> {
    const signer = this.#signers.get(device.vapidPublicKey);
    if (!signer) {
      throw new Error(`The device subscribed with the VAPID key ${device.vapidPublicKey}, which is not configured.`);
    }
    if (Number.isNaN(ttl)) throw new Error("The TTL is not a number. Give it in seconds.");

    const headers: Record<string, string> = {
      authorization: device.encoding === "aesgcm" ? `WebPush ${signer.token(origin)}` : signer.authorization(origin),
      "content-encoding": device.encoding ?? "aes128gcm",
      "content-type": "application/octet-stream",
      ttl: String(Math.min(Math.max(Math.floor(ttl), MIN_TTL_SECONDS), MAX_TTL_SECONDS)),
      urgency,
    };
    // A topic travels in the clear. Keyed with the device's secret, it neither reveals its text nor links devices.
    // 32 characters is the most that RFC 8030 allows, and a length that Apple can decode as base64.
    if (topic) headers.topic = hash("sha256", `${device.auth}\0${topic}`, "base64url").slice(0, 32);
    return headers;
  }
}

/** Encrypts as aesgcm, and adds the headers in which that draft carries its salt and both public keys. */
function asLegacy(payload: Buffer, device: PushDevice, headers: Record<string, string>): Buffer {
  const { body, salt, dh } = encryptLegacy(payload, device);
  headers.encryption = `salt=${salt}`;
  headers["crypto-key"] = `dh=${dh};p256ecdsa=${device.vapidPublicKey}`;
  return body;
}

function unanswered(error: unknown): PushResult {
  return { outcome: "retry", reason: `Could not reach the push service: ${describe(error)}`, scope: "service" };
}

function describe(error: unknown): string {
  if (error instanceof AggregateError) return describe(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
