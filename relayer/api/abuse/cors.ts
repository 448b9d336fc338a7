import fastifyCors from "@fastify/cors";
import type { Config } from "../../config/config.ts";
import { listedSites } from "../../config/sign-in.ts";
import type { Api } from "../context.ts";

const LOOPBACK_ORIGIN = /^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;

/** Lets the configured sites call the API from a browser. Call it first, so that refusals carry its headers too. */
export async function allowOrigins(api: Api, config: Config): Promise<void> {
  const allowed = allowedOrigins(config);
  await api.register(fastifyCors, {
    origin: allowed.includes("*") ? "*" : allowed,
    methods: ["GET", "POST", "PUT", "DELETE", "PATCH"],
    allowedHeaders: ["Authorization", "Content-Type", "Idempotency-Key", "Last-Event-ID"],
    exposedHeaders: ["Retry-After"],
    // The longest that Chromium keeps a preflight.
    maxAge: 7200,
  });
}

export function isAllowedOrigin(config: Config, origin: string): boolean {
  return allowedOrigins(config).some((one) => (one instanceof RegExp ? one.test(origin) : [origin, "*"].includes(one)));
}

function allowedOrigins({ cors, signIn, dev }: Config): (string | RegExp)[] {
  return [...cors.origins, ...listedSites(signIn).flatMap(originsOf), ...(dev ? [LOOPBACK_ORIGIN] : [])];
}

/** Push works only in a secure context, which a page on plain HTTP is only on loopback. */
export function originsOf(domain: string): string[] {
  const host = domain.toLowerCase();
  return [`https://${host}`, `http://${host}`].filter((origin, index) => index === 0 || LOOPBACK_ORIGIN.test(origin));
}
