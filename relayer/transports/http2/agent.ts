import { Connection, type ConnectOptions } from "./connection.ts";
import { Exchange, type Handler, type Outgoing } from "./exchange.ts";

/** What carries requests: this agent, or one of undici's. */
export interface Carrier {
  dispatch(request: Outgoing, handler: Handler): unknown;
  destroy(): Promise<void>;
}

interface Pool {
  origin: string;
  connections: Set<Connection>;
  waiting: Set<Exchange>;
  /** What the service allowed on its latest connection. */
  streamLimit?: number;
  /** After a connection has failed, the others carry the load until this time. */
  growAt: number;
}

const CLOSED = "the client is closed";
const MAX_OPENING = 16;
const GROWTH_PAUSE_MS = 1000;
/** Some services are allowed by wildcard, so strangers can choose how many origins there are. */
const MAX_HTTP1_ORIGINS = 1000;

/**
 * Carries requests on `node:http2`, which costs less for each than undici. When an origin's streams run out it opens
 * more connections. Plain HTTP, and origins that do not choose HTTP/2, go to the fallback.
 */
export class Http2Agent implements Carrier {
  readonly #connect: ConnectOptions;
  readonly #maxConnections: number;
  readonly #openFallback: () => Carrier;
  readonly #pools = new Map<string, Pool>();
  readonly #http1 = new Set<string>();
  #fallback: Carrier | undefined;
  #destroyed = false;

  constructor({ connect, connections }: { connect: ConnectOptions; connections: number }, openFallback: () => Carrier) {
    this.#connect = connect;
    this.#maxConnections = connections;
    this.#openFallback = openFallback;
  }

  dispatch(request: Outgoing, handler: Handler): void {
    const { origin } = request;
    if (!this.#destroyed && (!origin.startsWith("https:") || this.#http1.has(origin))) {
      this.#fallBack(request, handler);
      return;
    }
    const exchange = new Exchange(request, handler);
    handler.onRequestStart(exchange);
    this.#enqueue(exchange);
  }

  async destroy(): Promise<void> {
    this.#destroyed = true;
    const error = new Error(CLOSED);
    for (const pool of this.#pools.values()) {
      for (const exchange of takeWaiting(pool)) exchange.end(error);
      for (const connection of pool.connections) connection.destroy(error);
    }
    await this.#fallback?.destroy();
  }

  #fallBack(request: Outgoing, handler: Handler): void {
    this.#fallback ??= this.#openFallback();
    this.#fallback.dispatch(request, handler);
  }

  #enqueue(exchange: Exchange): void {
    if (this.#destroyed) {
      exchange.end(new Error(CLOSED));
      return;
    }
    const { origin } = exchange.request;
    let pool = this.#pools.get(origin);
    if (!pool) {
      pool = { origin, connections: new Set(), waiting: new Set(), growAt: 0 };
      this.#pools.set(origin, pool);
    }
    const free = pool.waiting.size === 0 && withRoom(pool);
    if (free) {
      free.send(exchange);
      return;
    }
    const { waiting } = pool;
    waiting.add(exchange);
    exchange.withdraw = () => waiting.delete(exchange);
    this.#advance(pool);
  }

  #advance(pool: Pool): void {
    for (const exchange of pool.waiting) {
      const free = withRoom(pool);
      if (!free) break;
      pool.waiting.delete(exchange);
      free.send(exchange);
    }
    if (pool.waiting.size > 0) this.#grow(pool);
    else if (pool.connections.size === 0 && this.#pools.get(pool.origin) === pool) this.#pools.delete(pool.origin);
  }

  /** Opens as many connections as the waiting requests need, but only one while the service's limit is unknown. */
  #grow(pool: Pool): void {
    const usable = [...pool.connections].filter(({ retired }) => !retired);
    if (usable.length > 0 && performance.now() < pool.growAt) return;
    const opening = usable.filter(({ streamLimit }) => streamLimit === undefined).length;
    const needed = pool.streamLimit ? Math.min(Math.ceil(pool.waiting.size / pool.streamLimit), MAX_OPENING) : 1;
    const count = Math.min(needed - opening, this.#maxConnections - pool.connections.size);
    for (let opened = 0; opened < count; opened++) this.#open(pool);
  }

  #open(pool: Pool): void {
    const connection: Connection = new Connection(pool.origin, this.#connect, {
      onChange: () => {
        pool.streamLimit = connection.streamLimit ?? pool.streamLimit;
        this.#advance(pool);
      },
      onUnprocessed: (exchange) => this.#enqueue(exchange),
      onHttp1: () => {
        if (this.#http1.size >= MAX_HTTP1_ORIGINS) this.#http1.clear();
        this.#http1.add(pool.origin);
        for (const exchange of takeWaiting(pool)) {
          exchange.handOver();
          this.#fallBack(exchange.request, exchange.handler);
        }
        connection.destroy();
      },
      onClosed: (failure) => {
        pool.connections.delete(connection);
        if (failure) pool.growAt = performance.now() + GROWTH_PAUSE_MS;
        if (failure && [...pool.connections].every(({ retired }) => retired)) {
          for (const exchange of takeWaiting(pool)) exchange.end(failure);
        }
        this.#advance(pool);
      },
    });
    pool.connections.add(connection);
  }
}

/** The oldest, so that those opened for a burst fall idle and close. */
function withRoom({ connections }: Pool): Connection | undefined {
  for (const connection of connections) if (connection.hasRoom) return connection;
  return undefined;
}

function takeWaiting({ waiting }: Pool): Exchange[] {
  const all = [...waiting];
  waiting.clear();
  return all;
}
