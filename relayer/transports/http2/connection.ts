import { type ClientHttp2Session, type ClientHttp2Stream, connect, constants } from "node:http2";
import { isIP } from "node:net";
import { type ConnectionOptions, connect as connectTls, type TLSSocket } from "node:tls";
import type { Exchange } from "./exchange.ts";

export interface ConnectOptions extends Pick<ConnectionOptions, "lookup" | "ca"> {
  /** For the name's lookup, TCP, TLS and the service's settings together. */
  timeout: number;
}

export interface ConnectionOwner {
  /** It may have room for more requests, or have stopped taking any. */
  onChange(): void;
  /** The service has not acted on this request, so it is safe to send again (RFC 9113, section 8.7). */
  onUnprocessed(exchange: Exchange): void;
  /** The service did not choose HTTP/2. */
  onHttp1(): void;
  /** `failure` is given if it never became ready. */
  onClosed(failure?: Error): void;
}

/** However many a service allows. More would only wait for flow control, which starts at 64 KB for a connection. */
const MAX_STREAMS = 100;
/** Far below where stream ids run out. A new connection also follows a change in DNS. */
const MAX_REQUESTS = 1_000_000;
const MAX_REFUSALS = 3;
const IDLE_MS = 30_000;
const HEADERS_FRAME = 1;

/** One TLS connection, and the HTTP/2 session on it. */
export class Connection {
  /** How many streams the service allows at once. Unknown until its settings come, and while it allows none. */
  streamLimit: number | undefined;
  /** It takes no more requests, and closes after its last. */
  retired = false;
  readonly #owner: ConnectionOwner;
  readonly #authority: string;
  readonly #socket: TLSSocket;
  readonly #open = new Set<Exchange>();
  #session: ClientHttp2Session | undefined;
  #timer: NodeJS.Timeout;
  #sent = 0;
  #ready = false;
  #closed = false;
  /** From the service's GOAWAY. */
  #lastStreamId = Number.POSITIVE_INFINITY;

  constructor(origin: string, { lookup, ca, timeout }: ConnectOptions, owner: ConnectionOwner) {
    this.#owner = owner;
    const { host: authority, hostname, port } = new URL(origin);
    this.#authority = authority;
    const host = hostname.replace(/^\[|\]$/g, "");
    const servername = isIP(host) ? undefined : host;
    const ALPNProtocols = ["h2", "http/1.1"];
    // An open request keeps the process alive by its deadline.
    this.#socket = connectTls({ host, port: Number(port || 443), servername, ALPNProtocols, lookup, ca }).unref();
    this.#socket.on("error", (error) => this.destroy(error));
    this.#socket.on("close", () => this.destroy(lost()));
    this.#socket.once("secureConnect", () => {
      if (this.#socket.alpnProtocol === "h2") this.#startSession(origin);
      else owner.onHttp1();
    });
    const late = (): void => this.destroy(coded("ETIMEDOUT", `no connection within ${timeout} ms`));
    this.#timer = setTimeout(late, timeout).unref();
  }

  /** One request goes ahead of the service's settings, which saves a lone alert a round trip. */
  get hasRoom(): boolean {
    if (this.retired || !this.#session || this.#session.closed || this.#session.destroyed) return false;
    return this.#ready ? this.#open.size < (this.streamLimit ?? 0) : this.#sent === 0;
  }

  /** Only when it `hasRoom`. */
  send(exchange: Exchange): void {
    const { request, handler } = exchange;
    const { method, path, headers, body = "" } = request;
    let stream: ClientHttp2Stream;
    try {
      // Node takes a list as it is, and would copy an object.
      const head = [":method", method, ":scheme", "https", ":authority", this.#authority, ":path", path];
      head.push("content-length", String(Buffer.byteLength(body)));
      for (const name in headers) head.push(name, headers[name] as string);
      stream = (this.#session as ClientHttp2Session).request(head, { endStream: false });
    } catch (error) {
      exchange.end(error as Error);
      return;
    }
    this.#open.add(exchange);
    if (++this.#sent === MAX_REQUESTS) this.retired = true;

    let [answered, unsent] = [false, false];
    let failure: Error | undefined;
    stream.on("response", (received, flags) => {
      answered = true;
      handler.onResponseStart(exchange, received[":status"] ?? 0, received);
      if (flags & constants.NGHTTP2_FLAG_END_STREAM) return;
      stream.on("data", (chunk: Buffer) => handler.onResponseData(exchange, chunk));
    });
    stream.on("frameError", (type) => {
      unsent ||= type === HEADERS_FRAME;
    });
    stream.on("error", (error) => {
      failure = error;
    });
    stream.on("close", () => {
      // A stream lives until a full garbage collection, and would keep its request alive through its listeners.
      stream.removeAllListeners();
      if (!this.#open.delete(exchange)) return;
      if (answered) exchange.end(failure);
      else if (unsent || stream.rstCode === constants.NGHTTP2_REFUSED_STREAM || this.#isPastLast(stream)) {
        this.#giveBack(exchange);
      } else exchange.end(failure ?? lost());
      this.#afterStream();
    });
    exchange.withdraw = () => {
      this.#open.delete(exchange);
      stream.close(constants.NGHTTP2_CANCEL);
      // A connection that the network has dropped shows in no other way than by a request that runs out of time.
      this.retired = true;
      this.#afterStream();
    };
    stream.end(body);
  }

  /** Its open requests end with the error. */
  destroy(error?: Error): void {
    if (this.#closed) return;
    this.#closed = true;
    this.retired = true;
    clearTimeout(this.#timer);
    this.#session?.destroy(error);
    this.#socket.destroy();
    this.#owner.onClosed(this.#ready ? undefined : error);
  }

  #startSession(origin: string): void {
    const session = connect(origin, { createConnection: () => this.#socket, settings: { enablePush: false } });
    this.#session = session;
    session.on("error", (error) => this.destroy(error));
    session.on("close", () => this.destroy(lost()));
    session.on("goaway", (_code, lastStreamId) => {
      this.#lastStreamId = lastStreamId;
      this.retired = true;
      if (lastStreamId > 0) this.#afterStream();
      // It has served nothing, so connecting again at once could go on without end.
      else this.#turnedAway();
    });
    session.on("remoteSettings", ({ maxConcurrentStreams = MAX_STREAMS }) => {
      this.streamLimit = Math.min(maxConcurrentStreams, MAX_STREAMS) || undefined;
      if (!this.#ready && this.streamLimit && !this.#closed) {
        this.#ready = true;
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => this.#open.size === 0 && this.destroy(), IDLE_MS).unref();
      }
      this.#owner.onChange();
    });
    this.#owner.onChange();
  }

  #turnedAway(): void {
    this.#ready = false;
    this.destroy(coded("ECONNREFUSED", "the service turned the connection away"));
  }

  #isPastLast({ id }: ClientHttp2Stream): boolean {
    return id === undefined ? this.retired : id > this.#lastStreamId;
  }

  #giveBack(exchange: Exchange): void {
    // A service that ends each connection after so many requests is making progress, and that is no refusal.
    const rotating = this.#lastStreamId > 0 && Number.isFinite(this.#lastStreamId);
    if (rotating || ++exchange.refusals < MAX_REFUSALS) this.#owner.onUnprocessed(exchange);
    else exchange.end(coded("ECONNREFUSED", `the service refused the request ${MAX_REFUSALS} times`));
  }

  #afterStream(): void {
    if (this.#open.size === 0 && this.retired) this.destroy();
    else if (this.#open.size === 0 && this.#ready) this.#timer.refresh();
    this.#owner.onChange();
  }
}

function coded(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

function lost(): Error {
  return coded("ECONNRESET", "the service closed the connection or the stream before it answered");
}
