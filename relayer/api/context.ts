import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { FastifyBaseLogger, FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { ProcessContext } from "../app/context.ts";
import type { Store } from "../db/database.ts";
import type { StreamHub } from "../inbox/stream/hub.ts";
import type { EndpointPolicy } from "../transports/webpush/endpoint.ts";
import type { WebPushSender } from "../transports/webpush/sender.ts";

export type { ProcessContext };

/** Fastify, with request and answer types taken from each route's zod schemas. */
export type Api = FastifyInstance<Server, IncomingMessage, ServerResponse, FastifyBaseLogger, ZodTypeProvider>;

/** The parts of a relayer that routes call. */
export interface ApiContext extends ProcessContext {
  policy: EndpointPolicy;
  pushSender: WebPushSender;
  store: Store;
  streams: StreamHub;
  /** Has the sponsor, in whichever process, look at its queue now. */
  wakeSponsor(): void;
}
