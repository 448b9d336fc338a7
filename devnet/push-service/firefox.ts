import { randomBytes } from "node:crypto";
import type { WebSocket } from "ws";
import { z } from "zod";
import { importVapidKey, type Mailbox, type Push } from "./rules.ts";

const frameSchema = z.discriminatedUnion("messageType", [
  z.object({ messageType: z.literal("hello"), uaid: z.string().nullish() }),
  z.object({ messageType: z.literal("register"), channelID: z.string(), key: z.string().nullish() }),
  z.object({ messageType: z.literal("unregister"), channelID: z.string() }),
  z.object({ messageType: z.literal("ack"), updates: z.array(z.object({ version: z.string() })) }),
]);

interface StoredPush extends Push {
  channelID: string;
  version: string;
  expiresAt: number;
}

/** A browser profile, which outlives its connections. */
interface Browser {
  uaid: string;
  socket: WebSocket;
  /** Endpoints by channel id. */
  channels: Map<string, string>;
  unacknowledged: StoredPush[];
}

/** The WebSocket protocol between Firefox and Mozilla's push service. */
export class FirefoxGateway {
  readonly #browsers = new Map<string, Browser>();
  readonly #publish: (mailbox: Mailbox) => string;

  /** `publish` gives a mailbox its endpoint. */
  constructor(publish: (mailbox: Mailbox) => string) {
    this.#publish = publish;
  }

  accept(socket: WebSocket): void {
    let browser: Browser | undefined;
    socket.on("error", () => socket.terminate());
    socket.on("message", (data) => {
      try {
        const json = JSON.parse(String(data));
        // Firefox pings with an empty object.
        if (Object.keys(json).length === 0) return socket.send("{}");
        // Frames about Mozilla's own broadcasts need no answer.
        const frame = frameSchema.safeParse(json).data;
        if (frame?.messageType === "hello") browser = this.#greet(socket, frame.uaid);
        else if (frame && browser) this.#handle(browser, frame);
      } catch {
        socket.close(1007, "Malformed frame");
      }
    });
  }

  /** Loses every browser's subscriptions. The cut is abrupt, as Firefox is slow to reconnect after a clean close. */
  forgetBrowsers(): void {
    for (const browser of this.#browsers.values()) {
      browser.channels.clear();
      browser.socket.terminate();
    }
    this.#browsers.clear();
  }

  #greet(socket: WebSocket, knownAs: string | null | undefined): Browser {
    const browser: Browser = this.#browsers.get(knownAs ?? "") ?? {
      uaid: randomBytes(16).toString("hex"),
      socket,
      channels: new Map(),
      unacknowledged: [],
    };
    this.#browsers.set(browser.uaid, browser);
    browser.socket = socket;

    send(browser, { messageType: "hello", status: 200, uaid: browser.uaid, use_webpush: true, broadcasts: {} });
    keepStored(browser, (push) => browser.channels.has(push.channelID));
    for (const push of browser.unacknowledged) notify(browser, push);
    return browser;
  }

  #handle(browser: Browser, frame: z.infer<typeof frameSchema>): void {
    if (frame.messageType === "register") {
      const { channelID, key } = frame;
      const pushEndpoint = browser.channels.get(channelID) ?? this.#publish(channelMailbox(browser, channelID, key));
      browser.channels.set(channelID, pushEndpoint);
      send(browser, { messageType: "register", status: 200, channelID, pushEndpoint });
    } else if (frame.messageType === "unregister") {
      browser.channels.delete(frame.channelID);
      send(browser, { messageType: "unregister", status: 200, channelID: frame.channelID });
    } else if (frame.messageType === "ack") {
      keepStored(browser, (push) => !frame.updates.some(({ version }) => version === push.version));
    }
  }
}

function channelMailbox(browser: Browser, channelID: string, key: string | null | undefined): Mailbox {
  return {
    vapidKey: key ? importVapidKey(key) : undefined,
    get gone() {
      return !browser.channels.has(channelID);
    },
    deliver(push) {
      const version = randomBytes(16).toString("hex");
      const stored = { ...push, channelID, version, expiresAt: Date.now() + push.ttl * 1000 };
      // RFC 8030, section 5.4: a message replaces a waiting one with the same topic.
      keepStored(browser, (older) => !push.topic || older.channelID !== channelID || older.topic !== push.topic);
      browser.unacknowledged.push(stored);
      notify(browser, stored);
    },
  };
}

/** Keeps the stored messages that pass the test and have not expired. */
function keepStored(browser: Browser, test: (push: StoredPush) => boolean): void {
  browser.unacknowledged = browser.unacknowledged.filter((push) => push.expiresAt > Date.now() && test(push));
}

function notify(browser: Browser, { channelID, version, body }: StoredPush): void {
  const content = body.length > 0 && { data: body.toString("base64url"), headers: { encoding: "aes128gcm" } };
  send(browser, { messageType: "notification", channelID, version, ...content });
}

function send({ socket }: Browser, frame: object): void {
  if (socket.readyState === socket.OPEN) socket.send(JSON.stringify(frame));
}
