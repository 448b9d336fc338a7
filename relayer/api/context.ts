import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { FastifyBaseLogger, FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { Logger } from "pino";
import type { OperatorStatus } from "../../sdk/status-types.ts";
import type { FollowedChain } from "../chain/followed.ts";
import type { Config } from "../config/config.ts";
import type { Db, Store } from "../db/database.ts";
import type { NoticeQueue } from "../destinations/sign-in-notices.ts";
import type { History } from "../history/history.ts";
import type { StreamHub } from "../inbox/stream/hub.ts";
import type { SendRequests } from "../intake/requests.ts";
import type { Metrics } from "../support/metrics.ts";
import type { AddressedTransport } from "../transports/transport.ts";
import type { EndpointPolicy } from "../transports/webpush/endpoint.ts";
import type { WebPush } from "../transports/webpush/index.ts";

/** Fastify, with request and answer types taken from each route's zod schemas. */
export type Api = FastifyInstance<Server, IncomingMessage, ServerResponse, FastifyBaseLogger, ZodTypeProvider>;

/** What the health checks and the metrics need, which every process serves. */
export interface ServerContext {
  config: Config;
  db: Db;
  chains: FollowedChain[];
  metrics: Metrics;
  log: Logger;
}

/** The parts of a relayer that routes call. */
export interface ApiContext extends ServerContext {
  history: History;
  notices: NoticeQueue;
  sends: SendRequests;
  policy: EndpointPolicy;
  webPush: WebPush;
  /** Those that the operator has turned on, by name. */
  transports: Map<string, AddressedTransport>;
  store: Store;
  streams: StreamHub;
  /** Has the sponsor, in whichever process, look at its queue now. */
  wakeSponsor(): void;
  readStatus(): Promise<OperatorStatus>;
}
