// The `web-push` library at its best: subscriptions already in memory, warm connections, and nothing to record.
import { createECDH } from "node:crypto";
import { Agent } from "node:https";
import { createRequire } from "node:module";
import { CURVE, generateVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { clock, cpuUs, offer, peakMb } from "./child.ts";
import { type Subscription, secretsOf, subscriptionOf, WARNING, warningFor } from "./devices.ts";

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
  /** Each device gets its own text in place of `WARNING`. */
  payload: string;
  /** The caller signs one token and passes it as a header. Otherwise the library signs one for each message. */
  cached: boolean;
}

const calls = {
  async send({
    origin,
    first,
    count,
    payload,
    cached,
  }: Sends): Promise<{ cpuUs: number; startedAt: number; ms: number }> {
    const queue = Array.from({ length: count }, (_, index) => ({
      subscription: subscriptionOf(origin, first + index),
      text: payload.replace(WARNING, warningFor(first + index)),
    })).values();
    const headers = webPush.getVapidHeaders(origin, vapid.subject, vapid.publicKey, vapid.privateKey, "aes128gcm");
    const options = { agent, TTL: 86_400, ...(cached ? { headers } : { vapidDetails: vapid }) };

    const [cpuBefore, startedAt] = [cpuUs(), clock()];
    const sendAll = async (): Promise<void> => {
      for (const { subscription, text } of queue) await webPush.sendNotification(subscription, text, options);
    };
    await Promise.all(Array.from({ length: IN_FLIGHT }, sendAll));
    return { cpuUs: cpuUs() - cpuBefore, startedAt, ms: clock() - startedAt };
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

  cpuUs,
  peakMb,
};

export type WebPushCalls = typeof calls;
offer(calls);
