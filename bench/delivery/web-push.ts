// The `web-push` library at its best: subscriptions already in memory, warm connections, and nothing to record.
import { createECDH } from "node:crypto";
import { Agent } from "node:https";
import { createRequire } from "node:module";
import { CURVE, generateVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { cpuUs, offer, peakMb } from "./child.ts";
import { type Subscription, secretsOf, subscriptionOf } from "./devices.ts";

/** The package has no types. */
const webPush: {
  sendNotification(subscription: Subscription, payload: string, options: object): Promise<unknown>;
  getVapidHeaders(audience: string, subject: string, publicKey: string, privateKey: string, coding: string): object;
} = createRequire(import.meta.url)("web-push");

const IN_FLIGHT = 64;
const agent = new Agent({ keepAlive: true, maxSockets: IN_FLIGHT });
const vapid = { subject: "mailto:bench@example.com", ...generateVapidKey() };

export interface Sends {
  origin: string;
  first: number;
  count: number;
  payload: string;
  /** The caller signs one token and passes it as a header. Otherwise the library signs one for each message. */
  cached: boolean;
}

const calls = {
  async send({ origin, first, count, payload, cached }: Sends): Promise<{ cpuUs: number; ms: number }> {
    const queue = Array.from({ length: count }, (_, index) => subscriptionOf(origin, first + index)).values();
    const headers = webPush.getVapidHeaders(origin, vapid.subject, vapid.publicKey, vapid.privateKey, "aes128gcm");
    const options = { agent, TTL: 86_400, ...(cached ? { headers } : { vapidDetails: vapid }) };

    const [cpuBefore, started] = [cpuUs(), performance.now()];
    const sendAll = async (): Promise<void> => {
      for (const subscription of queue) await webPush.sendNotification(subscription, payload, options);
    };
    await Promise.all(Array.from({ length: IN_FLIGHT }, sendAll));
    return { cpuUs: cpuUs() - cpuBefore, ms: performance.now() - started };
  },

  /** The CPU time of `count` bare key generations and agreements. */
  floor(count: number): number {
    const [sender, point] = [createECDH(CURVE), secretsOf(0).pair.getPublicKey()];
    const before = cpuUs();
    for (let done = 0; done < count; done++) {
      sender.generateKeys();
      sender.computeSecret(point);
    }
    return cpuUs() - before;
  },

  peakMb,
};

export type WebPushCalls = typeof calls;
offer(calls);
