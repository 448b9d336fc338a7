import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { WebSocketServer } from "ws";
import { LOOPBACK } from "../ports.ts";
import { type Answer, type Call, refusal } from "./calls.ts";
import { Gateway } from "./gateway.ts";
import type { Provider } from "./profiles.ts";
import { NOT_A_REQUEST, parseRequest, reply } from "./requests.ts";
import { linkSocket, type Silence, type SocketLink } from "./socket.ts";

export type { Answer, Call };

const HEADERS = {
  "access-control-allow-origin": "*",
  "access-control-allow-methods": "GET,POST",
  "access-control-allow-headers": "content-type",
};

/** Answers one call. `forward` asks the provider, and `batch` is every call that came in the same request. */
export type Fault = (call: Call, forward: (call?: Call) => Promise<Answer>, batch: Call[]) => Answer | Promise<Answer>;

/** Thrown by a fault, it becomes the answer to the whole request. */
export class HttpFailure extends Error {
  readonly status: number;

  constructor(status: number, body = "") {
    super(body);
    this.status = status;
  }
}

export interface RpcProxyOptions {
  /** Default: any free one. */
  port?: number;
  provider?: Provider;
  /** `false` leaves `calls` and `socketCalls` empty, for a proxy that runs for long. */
  record?: boolean;
}

export interface RpcProxy {
  readonly http: string;
  readonly ws: string;
  /** The limits and habits of HTTP and WebSockets alike. */
  provider: Provider;
  /** How many calls the provider's limits have turned away. */
  readonly refused: { throttled: number; range: number };
  /** Answers the HTTP calls that the throttle lets in. */
  fault: Fault | undefined;
  /** Whether HTTP takes batches. */
  batches: boolean;
  /** Every HTTP call so far, throttled ones too. */
  calls: Call[];
  /** Every WebSocket call so far. */
  socketCalls: Call[];
  /** How many subscription messages were passed on. */
  announcements: number;
  /** That header of the last HTTP request. */
  authorization: string | undefined;
  socketsOpened: number;
  /** The sockets that are open now stay open and stop passing messages on. Later ones work. */
  silenceSockets(silence: Silence): void;
  dropSockets(): void;
  close(): Promise<void>;
}

/** Stands between a client and a local node, and does what providers do: limits, delays and faults. */
export async function startRpcProxy(upstream: string, options: RpcProxyOptions = {}): Promise<RpcProxy> {
  const { record = true } = options;
  const gateway = new Gateway(upstream);
  const links = new Set<SocketLink>();

  async function answer(incoming: IncomingMessage): Promise<string> {
    proxy.authorization = incoming.headers.authorization;
    const request = parseRequest(await text(incoming));
    if (!request) return NOT_A_REQUEST;
    if (request.isBatch && !proxy.batches) throw new HttpFailure(403, "Batches need a paid plan");
    if (record) for (const call of request.calls) proxy.calls.push(call);
    const { fault } = proxy;

    await gateway.travel();
    try {
      const throttled = gateway.throttle(request.calls.length);
      if (throttled) throw new HttpFailure(429, await reply(request, () => refusal(429, throttled)));
      return await reply(request, (call) =>
        fault ? fault(call, (other = call) => gateway.ask(other), request.calls) : gateway.ask(call),
      );
    } finally {
      await gateway.travel();
    }
  }

  const server = createServer((request, response) => {
    if (request.method === "OPTIONS") return void response.writeHead(200, HEADERS).end();
    answer(request).then(
      (body) => response.writeHead(200, { ...HEADERS, "content-type": "application/json" }).end(body),
      (error) => response.writeHead(error.status ?? 502, HEADERS).end(error.message),
    );
  });
  await once(server.listen(options.port ?? 0, LOOPBACK), "listening");
  const { port } = server.address() as AddressInfo;

  new WebSocketServer({ server }).on("connection", (client) => {
    proxy.socketsOpened++;
    const link = linkSocket(client, gateway, {
      onCalls(calls) {
        if (record) for (const call of calls) proxy.socketCalls.push(call);
      },
      onAnnouncement: () => proxy.announcements++,
      onEnd: () => links.delete(link),
    });
    links.add(link);
  });

  const proxy: RpcProxy = {
    http: `http://${LOOPBACK}:${port}`,
    ws: `ws://${LOOPBACK}:${port}`,
    get provider() {
      return gateway.provider;
    },
    set provider(provider) {
      gateway.provider = provider;
    },
    refused: gateway.refused,
    fault: undefined,
    batches: true,
    calls: [],
    socketCalls: [],
    announcements: 0,
    authorization: undefined,
    socketsOpened: 0,
    silenceSockets(silence) {
      for (const link of links) link.silence = silence;
    },
    dropSockets() {
      for (const link of links) link.drop();
    },
    async close() {
      proxy.dropSockets();
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
      gateway.close();
    },
  };
  proxy.provider = options.provider ?? {};
  return proxy;
}
