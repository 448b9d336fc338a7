import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { mock } from "node:test";
import { Registry } from "prom-client";
import { roles } from "../../../devnet/accounts.ts";
import { startAnvil } from "../../../devnet/anvil.ts";
import { startTogether } from "../../../devnet/teardown.ts";
import { startRelayer } from "../../../relayer/index.ts";
import { newKeyPair } from "../data/devices.ts";
import type { Names } from "./compare.ts";
import { fieldsOf } from "./fields.ts";

/** Every part that adds a route or a metric is on. */
function configFor(rpc: string) {
  const { address } = roles.owner;
  return {
    dev: true,
    port: 0,
    database: "memory",
    logLevel: "silent",
    vapid: { subject: "mailto:test@example.com", privateKey: newKeyPair().privateKey },
    chains: [{ chainId: 31337, rpc, comm: address, token: address, core: address }],
    bridge: { guardianUrls: [rpc], privateKey: roles.bridge.privateKey },
    sponsor: { privateKey: roles.sponsor.privateKey },
    push: { threads: 1 },
    pushCompat: {},
  };
}

function routeNames({ method, url, schema = {} }): Names {
  // A wildcard serves files or a refusal, and Fastify adds a HEAD to each GET.
  if (url.endsWith("*") || method === "HEAD") return {};
  const route = `${method} ${url}`;
  const inputs = Object.entries({ query: schema.querystring, headers: schema.headers, body: schema.body });
  return Object.assign(
    { [route]: schema.security ? [] : ["needs no token"] },
    ...inputs.map(([part, shape]) => shape && fieldsOf(`${route} ${part}`, shape, "input")),
    ...Object.entries(schema.response ?? {}).map(([status, shape]) => fieldsOf(`${route} ${status}`, shape, "output")),
  );
}

/** Starts a relayer, and notes the routes and the metrics that it registers. Its OpenAPI document leaves some out. */
export async function relayerNames(): Promise<{ routes: Names; metrics: Names }> {
  const routes = [];
  const watch = ({ fastify }) => fastify.addHook("onRoute", (route) => void routes.push({ ...route }));
  subscribe("fastify.initialization", watch);
  const register = mock.method(Registry.prototype, "registerMetric");
  try {
    const started = await startTogether(async (keep) => {
      const { rpc } = keep(await startAnvil(31337, 0));
      return keep(await startRelayer(configFor(rpc)));
    });
    await started.stop();
  } finally {
    unsubscribe("fastify.initialization", watch);
    register.mock.restore();
  }

  const metrics = register.mock.calls
    .map((call) => call.arguments[0])
    .filter(({ name }) => name.startsWith("belfry_"))
    .map(({ name, type, labelNames }) => [name, [type, ...labelNames.map((label) => `label ${label}`)]]);
  return { routes: Object.assign({}, ...routes.map(routeNames)), metrics: Object.fromEntries(metrics) };
}
