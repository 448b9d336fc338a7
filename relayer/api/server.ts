import fastifySwagger from "@fastify/swagger";
import Fastify from "fastify";
import { jsonSchemaTransform, serializerCompiler } from "fastify-type-provider-zod";
import { Problem } from "../support/problem.ts";
import { allowOrigins } from "./abuse/cors.ts";
import { limitRates } from "./abuse/rate-limits.ts";
import { serveBell } from "./bell.ts";
import { readJsonBodies } from "./body.ts";
import type { Api, ApiContext, ServerContext } from "./context.ts";
import { drainOnClose } from "./draining.ts";
import { problemHandler } from "./problems.ts";
import { apiKeyRoutes } from "./routes/api-keys.ts";
import { authRoutes } from "./routes/auth.ts";
import { channelRoutes } from "./routes/channels.ts";
import { destinationRoutes } from "./routes/destinations.ts";
import { deviceRoutes } from "./routes/devices.ts";
import { documentRoutes } from "./routes/documents.ts";
import { healthRoutes } from "./routes/health.ts";
import { iconRoutes } from "./routes/icons.ts";
import { inboxRoutes } from "./routes/inbox.ts";
import { inboxStreamRoutes } from "./routes/inbox-stream.ts";
import { logRoutes } from "./routes/log.ts";
import { operatorRoutes } from "./routes/operator.ts";
import { recipientRoutes } from "./routes/recipients.ts";
import { relayRoutes } from "./routes/relay.ts";
import { reportRoutes } from "./routes/reports.ts";
import { requestRoutes } from "./routes/requests.ts";
import { sendingRoutes } from "./routes/sending.ts";
import { signInRoutes } from "./routes/sign-ins.ts";
import { statsRoutes } from "./routes/stats.ts";
import { statusRoutes } from "./routes/status.ts";
import { stopRoutes } from "./routes/stop.ts";
import { subscriberRoutes } from "./routes/subscribers.ts";
import { subscriptionRoutes } from "./routes/subscriptions.ts";
import { transactionRoutes } from "./routes/transactions.ts";
import { triggerRoutes } from "./routes/triggers.ts";
import { validateRequests } from "./validation.ts";
import { serveWebApp } from "./web-app.ts";

const ROUTES = [
  statusRoutes,
  operatorRoutes,
  authRoutes,
  signInRoutes,
  deviceRoutes,
  destinationRoutes,
  stopRoutes,
  documentRoutes,
  inboxRoutes,
  inboxStreamRoutes,
  channelRoutes,
  iconRoutes,
  subscriptionRoutes,
  sendingRoutes,
  reportRoutes,
  recipientRoutes,
  logRoutes,
  subscriberRoutes,
  triggerRoutes,
  statsRoutes,
  apiKeyRoutes,
  transactionRoutes,
  relayRoutes,
  requestRoutes,
];

/** Adds routes of its own to the server. */
export type ApiPlugin = (api: Api, context: ApiContext) => Promise<void>;

interface ApiServer {
  /** Gives the URL that it listens on. */
  listen(): Promise<string>;
  close(): Promise<void>;
}

/** Without `rest`, it serves only the health checks and the metrics. */
export async function createServer(
  context: ServerContext,
  rest: ApiContext | undefined,
  plugins: ApiPlugin[],
): Promise<ApiServer> {
  const { host, port, limits, trustProxy } = context.config;
  const onProblem = problemHandler(context);
  const api: Api = Fastify({
    bodyLimit: limits.requestBytes,
    requestTimeout: 30_000,
    frameworkErrors: onProblem,
    trustProxy,
    return503OnClosing: false,
    // A CID in base16 is the longest.
    routerOptions: { maxParamLength: 256 },
  });
  api.setSerializerCompiler(serializerCompiler).setErrorHandler(onProblem);
  drainOnClose(api);
  readJsonBodies(api);
  validateRequests(api);
  api.setNotFoundHandler(({ method, url }) => {
    const advice = rest ? "/openapi.json lists the routes." : "This process lacks the api role.";
    throw new Problem(404, "route-unknown", `There is no ${method} ${url.split("?")[0]}. ${advice}`);
  });

  api.addHook("onRequest", async (_request, reply) => {
    reply.headers({
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
      "referrer-policy": "no-referrer",
    });
  });
  if (rest) await serveApi(api, rest, plugins);
  else healthRoutes(api, context);

  return {
    async listen() {
      const url = await api.listen({ host, port }).catch((error: NodeJS.ErrnoException) => {
        throw error.code === "EADDRINUSE" ? new Error(`Port ${port} is in use. Free it, or choose another.`) : error;
      });
      context.log.info({ url }, "Listening");
      return url;
    },
    close: () => api.close(),
  };
}

async function serveApi(api: Api, context: ApiContext, plugins: ApiPlugin[]): Promise<void> {
  await allowOrigins(api, context.config);
  limitRates(api, context);
  await api.register(fastifySwagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "Belfry relayer", version: "1" },
      components: { securitySchemes: { bearer: { type: "http", scheme: "bearer" } } },
    },
    transform: jsonSchemaTransform,
  });
  healthRoutes(api, context);
  for (const register of ROUTES) register(api, context);
  for (const plugin of plugins) await plugin(api, context);
  await serveBell(api);
  await serveWebApp(api, context);
}
