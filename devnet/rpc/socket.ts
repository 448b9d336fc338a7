import { once } from "node:events";
import { WebSocket } from "ws";
import { type Answer, type Call, refusal } from "./calls.ts";
import type { Gateway } from "./gateway.ts";
import { NOT_A_REQUEST, parseRequest, type RpcRequest, reply } from "./requests.ts";

export type Silence = "subscriptions" | "everything";

export interface SocketLink {
  silence?: Silence;
  drop(): void;
}

interface Observer {
  onCalls(calls: Call[]): void;
  onAnnouncement(): void;
  onEnd(): void;
}

const isSubscribing = ({ method }: Call): boolean => method === "eth_subscribe" || method === "eth_unsubscribe";

/** Serves one client's WebSocket. Its subscriptions live on a socket of its own to the node, and end with it. */
export function linkSocket(client: WebSocket, gateway: Gateway, observer: Observer): SocketLink {
  const node = new WebSocket(gateway.socketUrl);
  const opened = once(node, "open").catch(() => {});
  const asked = new Map<number, (answer: Answer) => void>();
  let lastId = 0;
  // Keeps announcements in their order, and behind the answer that names their subscription.
  let sent: Promise<unknown> = Promise.resolve();

  const link: SocketLink = {
    drop() {
      client.terminate();
      node.terminate();
      observer.onEnd();
    },
  };

  async function subscribe(call: Call): Promise<Answer> {
    await opened;
    const id = ++lastId;
    node.send(JSON.stringify({ ...call, jsonrpc: "2.0", id }));
    return new Promise((resolve) => asked.set(id, resolve));
  }

  async function serve(request: RpcRequest): Promise<void> {
    await gateway.travel();
    const throttled = gateway.throttle(request.calls.length);
    const text = await reply(request, (call) => {
      if (throttled) return refusal(429, throttled);
      return isSubscribing(call) ? subscribe(call) : gateway.ask(call);
    });
    await gateway.travel();
    if (link.silence !== "everything") client.send(text);
  }

  client.on("message", (data) => {
    const request = parseRequest(String(data));
    if (!request) return client.send(NOT_A_REQUEST);
    observer.onCalls(request.calls);
    const served = serve(request).catch(link.drop);
    if (request.calls.some(isSubscribing)) sent = sent.then(() => served);
  });

  node.on("message", (data) => {
    const message = JSON.parse(String(data));
    if (message.method !== "eth_subscription") {
      asked.get(message.id)?.(message);
      asked.delete(message.id);
      return;
    }
    const due = gateway.announce(message.params.result);
    sent = sent.then(async () => {
      const result = await due;
      if (link.silence || client.readyState !== WebSocket.OPEN) return;
      observer.onAnnouncement();
      client.send(JSON.stringify({ ...message, params: { ...message.params, result } }));
    });
  });

  for (const socket of [client, node]) socket.on("close", link.drop).on("error", link.drop);
  return link;
}
