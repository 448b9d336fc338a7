import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { Account } from "../../../sdk/address.ts";
import { DEFAULT_RATES } from "../../config/abuse.ts";
import { Problem } from "../../support/problem.ts";
import type { Api, ApiContext } from "../context.ts";
import { createCounter } from "./counter.ts";
import { networkOf } from "./network.ts";

declare module "fastify" {
  interface FastifyContextConfig {
    /** `costly` adds a stricter limit of the route's own. `sends` has its own allowance. `exempt` leaves it uncounted. */
    rateLimit?: "costly" | "sends" | "exempt";
  }
  interface FastifyRequest {
    /** Counts this request against an account, and throws past its limit. Null where nothing is counted. */
    countAgainst: ((account: Account) => Promise<void>) | null;
  }
}

/** `/*` is the web app's files. Counting needs the database, and the checks and metrics must answer without it. */
const EXEMPT = new Set(["/healthz", "/readyz", "/metrics", "/*"]);

/** Each of these makes the relayer call a node or a push service, or store something for a stranger. */
const COSTLY = new Set([
  "GET /v1/auth/nonce",
  "POST /v1/auth/login",
  "POST /v1/devices/:id/test",
  "POST /v1/devices/renew",
  "POST /v1/documents",
  "GET /v1/relay/nonce",
  "POST /v1/relay",
]);

/** Counts each request against its IP address and its API key before its body is read. `signedIn` adds the account. */
export function limitRates(api: Api, { config, db, store, log }: ApiContext): void {
  api.decorateRequest("countAgainst", null);
  const rates = config.rateLimits ?? (!config.dev && DEFAULT_RATES);
  if (!rates) return;

  // The embedded store has one process to count for, and one connection, which has better things to do.
  const shared = store.kind === "postgres" ? db : undefined;
  const counters = {
    perIp: createCounter(rates, "perIp", shared),
    perAccount: createCounter(rates, "perAccount", shared),
    sends: createCounter(rates, "sends", shared),
    costly: createCounter(rates, "costly", shared),
  };

  const count = async (rate: keyof typeof counters, caller: string, who: string) => {
    const seconds = await counters[rate](caller);
    if (seconds === undefined) return;
    const limit = `${rates[rate]} requests in ${rates.windowSeconds} seconds`;
    throw new Problem(
      429,
      "rate-limited",
      `${who} went over the limit of ${limit}. Try again in ${seconds} seconds.`,
      seconds,
    );
  };

  let proxyNoticed = config.trustProxy.length > 0;
  api.addHook("onRequest", async (request) => {
    const { url = "", config: route } = request.routeOptions;
    if (route.rateLimit === "exempt" || EXEMPT.has(url)) return;
    if (!proxyNoticed && request.headers["x-forwarded-for"]) {
      proxyNoticed = true;
      log.warn("X-Forwarded-For is ignored. If a proxy is in front, set trustProxy, or all callers share one limit");
    }

    // Fastify answers HEAD by running the GET route.
    const name = `${request.method === "HEAD" ? "GET" : request.method} ${url}`;
    const isCostly = route.rateLimit === "costly" || COSTLY.has(name);
    const countCaller = async (rate: "perIp" | "perAccount", caller: string, who: string): Promise<void> => {
      await count(route.rateLimit === "sends" && rates.sends ? "sends" : rate, caller, who);
      if (isCostly) await count("costly", `${caller} ${name}`, `On ${name}, ${who.toLowerCase()}`);
    };

    await countCaller("perIp", networkOf(request.ip), "Your address");
    const key = apiKeyOf(request);
    if (key) await countCaller("perAccount", hash("sha256", key), "This key");

    let counted: Promise<void> | undefined;
    request.countAgainst = (account) => (counted ??= countCaller("perAccount", account, "Your account"));
  });
}

function apiKeyOf({ headers }: FastifyRequest): string | undefined {
  return /^Bearer +(bfy_\S+)$/i.exec(headers.authorization ?? "")?.[1];
}
