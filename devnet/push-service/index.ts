import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { WebSocketServer } from "ws";
import { type SimulatedDevice, simulateDevice } from "./device.ts";
import { FirefoxGateway } from "./firefox.ts";
import { checkVapid, type Interception, MAX_BODY_BYTES, type Mailbox, Refusal, readPush } from "./rules.ts";

export type { InterceptedPost, Interceptor, ReceivedPush, SimulatedDevice } from "./device.ts";

export interface PushService {
  /** The origin of every endpoint. */
  url: string;
  /** For Firefox's `dom.push.serverURL` preference. */
  webSocketUrl: string;
  /** Subscribes a simulated device that only the holder of this key can send to. */
  createDevice(vapidPublicKey: string): SimulatedDevice;
  /** Ends the subscriptions of every real browser. Firefox reconnects and fires `pushsubscriptionchange`. */
  forgetBrowsers(): void;
  stop(): Promise<void>;
}

interface PushServiceOptions {
  /** 0 picks a free one. */
  port: number;
  /** That of a proxy in front of it. */
  origin?: string;
}

/** Starts a push service on loopback that refuses whatever one of the vendors' would. */
export async function startPushService({ port, origin }: PushServiceOptions): Promise<PushService> {
  const server = createServer();
  await once(server.listen(port, "127.0.0.1"), "listening");
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const url = origin ?? `http://${host}`;

  const mailboxes = new Map<string, Mailbox>();
  const newEndpoint = () => `${url}/push/${randomBytes(24).toString("base64url")}`;
  const firefox = new FirefoxGateway((mailbox) => {
    const endpoint = newEndpoint();
    mailboxes.set(endpoint, mailbox);
    return endpoint;
  });

  const sockets = new WebSocketServer({ server, maxPayload: 64 * 1024 });
  sockets.on("connection", (socket) => firefox.accept(socket));
  server.on("request", async (request, response) => {
    const answer = await receive(request, mailboxes.get(url + request.url), url).catch(errorAnswer);
    if (answer) response.writeHead(answer.status, answer.headers).end(answer.body);
  });

  return {
    url,
    webSocketUrl: `ws://${host}/`,
    createDevice(vapidPublicKey) {
      const { device, mailbox } = simulateDevice(newEndpoint(), vapidPublicKey);
      mailboxes.set(device.subscription.endpoint, mailbox);
      return device;
    },
    forgetBrowsers: () => firefox.forgetBrowsers(),
    async stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      await closed;
    },
  };
}

async function receive(
  request: IncomingMessage,
  mailbox: Mailbox | undefined,
  origin: string,
): Promise<Interception | undefined> {
  const { headers, socket } = request;
  const body = await readBody(request);
  if (request.method !== "POST") throw new Refusal(405, "MethodNotAllowed", "Send messages with POST");
  if (!mailbox) throw new Refusal(404, "BadPath", "No subscription has this endpoint");

  const interception = await mailbox.screen?.(headers, body);
  if (socket.destroyed) return undefined;
  if (interception?.status) return interception;

  if (mailbox.gone) throw new Refusal(410, "Unregistered", "The subscription has ended");
  if (mailbox.vapidKey) checkVapid(headers.authorization, mailbox.vapidKey, origin);
  const push = readPush(headers, body);
  mailbox.deliver(push);

  const location = `${origin}/message/${randomBytes(16).toString("hex")}`;
  return { status: 201, headers: { location, ttl: String(push.ttl) } };
}

/** Reads to the end, so that the sender sees the answer, but keeps only enough to tell that a body is too large. */
async function readBody(request: IncomingMessage): Promise<Buffer> {
  let body = Buffer.alloc(0);
  for await (const chunk of request) {
    if (body.length <= MAX_BODY_BYTES) body = Buffer.concat([body, chunk]);
  }
  return body;
}

function errorAnswer(error: unknown): Interception {
  const { status, reason, message } =
    error instanceof Refusal ? error : new Refusal(500, "InternalServerError", String(error));
  return { status, headers: { "content-type": "application/json" }, body: JSON.stringify({ reason, message }) };
}
