import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import type { RpcBlock, RpcLog } from "viem";
import { WebSocket, WebSocketServer } from "ws";

export interface Call {
  id?: number;
  method: string;
  params?: unknown[];
}

export interface Answer {
  result?: unknown;
  error?: { code: number; message: string };
}

/** Answers one call. `forward` asks the real node, and `batch` is every call that came in the same request. */
export type Fault = (call: Call, forward: (call?: Call) => Promise<Answer>, batch: Call[]) => Answer | Promise<Answer>;

/** Thrown by a fault, it becomes the answer to the whole request. */
export class HttpFailure extends Error {
  readonly status: number;

  constructor(status: number, body = "") {
    super(body);
    this.status = status;
  }
}

export const noAnswer = () => new Promise<never>(() => {});

/** A node that has only the blocks up to `height`, and gives no error for logs beyond them. */
export function nodeAt(height: number): Fault {
  return async (call, forward) => {
    if (call.method === "eth_blockNumber") return { result: `0x${height.toString(16)}` };
    if (call.params?.[0] === "latest") return forward({ ...call, params: [`0x${height.toString(16)}`, false] });
    const { result, error } = await forward();
    if (error) return { error };
    if (call.method === "eth_getLogs") {
      return { result: (result as RpcLog[]).filter((log) => Number(log.blockNumber) <= height) };
    }
    const beyond = call.method.startsWith("eth_getBlockBy") && Number((result as RpcBlock | null)?.number) > height;
    return { result: beyond ? null : result };
  };
}

/** Stands between a client and a local node. HTTP calls pass through `fault`; WebSockets can be dropped or silenced. */
export async function startRpcProxy(upstream: string) {
  const links = new Map<WebSocket, { silence?: "heads" | "everything" }>();

  async function forward(call: Call): Promise<Answer> {
    const response = await fetch(upstream, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ ...call, jsonrpc: "2.0", id: 1 }),
    });
    return response.json();
  }

  async function serve(request: IncomingMessage, response: ServerResponse) {
    proxy.authorization = request.headers.authorization;
    const body = (await json(request)) as Call | Call[];
    if (Array.isArray(body) && !proxy.batches) throw new HttpFailure(403, "Batches need a paid plan");
    const batch = [body].flat();
    const fault = proxy.fault;
    const answers = [];
    for (const call of batch) {
      proxy.calls.push(call);
      const answer = await (fault ? fault(call, (other = call) => forward(other), batch) : forward(call));
      answers.push({ ...answer, jsonrpc: "2.0", id: call.id });
    }
    response.end(JSON.stringify(Array.isArray(body) ? answers.reverse() : answers[0]));
  }

  const server = createServer((request, response) =>
    serve(request, response).catch((error) => response.writeHead(error.status ?? 502).end(error.message)),
  );

  new WebSocketServer({ server }).on("connection", (client) => {
    const node = new WebSocket(upstream.replace("http", "ws"));
    const opened = once(node, "open").catch(() => {});
    links.set(client, {});
    proxy.socketsOpened++;
    client.on("message", (data) => opened.then(() => node.send(String(data))));
    node.on("message", (data) => {
      const silence = links.get(client)?.silence;
      if (silence === "everything" || (silence === "heads" && String(data).includes("eth_subscription"))) return;
      client.send(String(data));
    });
    const end = () => {
      links.delete(client);
      client.terminate();
      node.terminate();
    };
    for (const socket of [client, node]) socket.on("close", end).on("error", end);
  });

  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;

  const proxy = {
    http: `http://127.0.0.1:${port}`,
    ws: `ws://127.0.0.1:${port}`,
    fault: undefined as Fault | undefined,
    batches: true,
    /** Every HTTP call so far. */
    calls: [] as Call[],
    authorization: undefined as string | undefined,
    socketsOpened: 0,
    /** The sockets that are open now stay open and stop passing messages on. Later ones work. */
    silenceSockets(silence: "heads" | "everything") {
      for (const link of links.values()) link.silence = silence;
    },
    dropSockets() {
      for (const client of links.keys()) client.terminate();
    },
    async close() {
      proxy.dropSockets();
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return proxy;
}
