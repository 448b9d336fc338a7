import { DAY } from "../../support/time.ts";
import type { Message } from "../message.ts";
import type { Transport } from "../transport.ts";
import { urgencyOf } from "../wording.ts";
import type { PushDevice, PushResult, WebPushClient } from "./client.ts";
import { messagePayload } from "./payload.ts";

/** A `shared` browser serves several wallets, so a push says which one it is for. */
export type Browser = PushDevice & { shared?: boolean; home?: string | null };

interface WebPushOptions {
  maxBytes: number;
  /** What a push with no link opens in this browser. By default, the relayer's web app. */
  homeOf?(browser: Browser): string | undefined;
}

/**
 * Web Push, one message at a time. For a crowd, delivery renders a payload once and hands it with all the devices to
 * `sendEach` of the client or of its threads.
 */
export class WebPush implements Transport<Browser> {
  readonly takesBack = true;
  readonly #client: WebPushClient;
  readonly #options: WebPushOptions;

  constructor(client: WebPushClient, options: WebPushOptions) {
    this.#client = client;
    this.#options = options;
  }

  send(browser: Browser, message: Message): Promise<PushResult> {
    const account = browser.shared ? message.account : undefined;
    // A withdrawal gets none: at the push service it would replace a newer notification of its topic.
    const topic =
      message.kind === "notification" && message.topic
        ? pushTopic(message.entry.channel, message.topic.name, account)
        : undefined;
    const { maxBytes, homeOf } = this.#options;
    return this.#client.send(browser, {
      payload: messagePayload(message, { inboxUrl: message.inboxUrl, home: homeOf?.(browser), maxBytes, account }),
      ttl: message.ttl ?? DAY,
      urgency: urgencyOf(message),
      topic,
    });
  }

  close(): Promise<void> {
    return this.#client.close();
  }
}

/** The topic at the push service. It must not replace another channel's push, or another wallet's in a shared browser. */
export function pushTopic(channel: string, topic: string, account?: string): string {
  return `${account ? `${account.toLowerCase()} ` : ""}${channel.toLowerCase()}/${topic}`;
}
