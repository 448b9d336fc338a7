import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { FastifyBaseLogger, FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { Store } from "../db/database.ts";
import type { StreamHub } from "../delivery/stream/hub.ts";
import type { ProcessContext } from "../roles/context.ts";
import type { EndpointPolicy } from "../webpush/endpoint.ts";
import type { WebPushSender } from "../webpush/sender.ts";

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
