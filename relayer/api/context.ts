import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { FastifyBaseLogger, FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { Logger } from "pino";
import type { Config } from "../config.ts";
import type { Db, Store } from "../db/database.ts";
import type { StreamHub } from "../delivery/stream/hub.ts";
import type { FollowedChain } from "../followed-chains.ts";
import type { History } from "../history.ts";
import type { Metrics } from "../metrics.ts";
import type { EndpointPolicy } from "../webpush/endpoint.ts";
import type { WebPushSender } from "../webpush/sender.ts";

/** Fastify, with request and answer types taken from each route's zod schemas. */
export type Api = FastifyInstance<Server, IncomingMessage, ServerResponse, FastifyBaseLogger, ZodTypeProvider>;

/** The parts of a relayer that routes call. */
export interface ApiContext {
  db: Db;
  config: Config;
  history: History;
  chains: FollowedChain[];
  policy: EndpointPolicy;
  pushSender: WebPushSender;
  store: Store;
  streams: StreamHub;
  metrics: Metrics;
  log: Logger;
  /** Has the sponsor look at its queue now. */
  wakeSponsor(): void;
}
