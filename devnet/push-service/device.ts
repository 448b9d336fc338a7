import { createECDH, randomBytes } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { decrypt } from "./decrypt.ts";
import { type Interception, importVapidKey, type Mailbox, Refusal } from "./rules.ts";

export interface ReceivedPush {
  text: string;
  ttl: number;
  urgency: string;
  topic: string | undefined;
}

export interface InterceptedPost {
  headers: IncomingHttpHeaders;
  body: Buffer;
  /** The decrypted payload, unless the body does not decrypt. */
  text: string | undefined;
}

export type Interceptor = (post: InterceptedPost) => Interception | undefined | Promise<Interception | undefined>;

/** A browser that is always online. */
export interface SimulatedDevice {
  /** As `PushSubscription.toJSON()` gives it. */
  readonly subscription: { endpoint: string; expirationTime: null; keys: { p256dh: string; auth: string } };
  /** Every message accepted so far, oldest first. */
  readonly received: ReceivedPush[];
  /** The oldest message that no earlier call has given, once there is one. */
  next(): Promise<ReceivedPush>;
  /** Ends the subscription: every later POST gets 410. */
  expire(): void;
  /**
   * Shows each POST to `interceptor` before any check. It may return an answer to give instead, or hold the POST by
   * returning a promise. A POST whose sender hangs up while it is held is dropped.
   */
  intercept(interceptor: Interceptor | undefined): void;
}

export function simulateDevice(
  endpoint: string,
  vapidPublicKey: string,
): { device: SimulatedDevice; mailbox: Mailbox } {
  const pair = createECDH("prime256v1");
  const auth = randomBytes(16);
  const keys = { p256dh: pair.generateKeys("base64url"), auth: auth.toString("base64url") };

  const received: ReceivedPush[] = [];
  const waiting: ((push: ReceivedPush) => void)[] = [];
  let asked = 0;
  let gone = false;
  let interceptor: Interceptor | undefined;

  /** A body is read for the interceptor, and again when it is delivered. */
  const decrypted = new WeakMap<Buffer, string>();

  function read(body: Buffer): string | undefined {
    try {
      const text = decrypted.get(body) ?? (body.length === 0 ? "" : decrypt(body, pair, auth).toString());
      decrypted.set(body, text);
      return text;
    } catch {
      return undefined;
    }
  }

  const device: SimulatedDevice = {
    subscription: { endpoint, expirationTime: null, keys },
    received,
    next() {
      const push = received[asked++];
      return push ? Promise.resolve(push) : new Promise((resolve) => waiting.push(resolve));
    },
    expire() {
      gone = true;
    },
    intercept(replacement) {
      interceptor = replacement;
    },
  };

  const mailbox: Mailbox = {
    vapidKey: importVapidKey(vapidPublicKey),
    get gone() {
      return gone;
    },
    screen: async (headers, body) => interceptor?.({ headers, body, text: read(body) }),
    deliver({ body, ...delivery }) {
      const text = read(body);
      // A real service cannot know this, and the browser would drop the message in silence.
      if (text === undefined) throw new Refusal(400, "BadWebPushRequest", "The device cannot decrypt the body");
      const push = { text, ...delivery };
      received.push(push);
      waiting.shift()?.(push);
    },
  };

  return { device, mailbox };
}
