import fastifyCors from "@fastify/cors";
import type { Config } from "../../config/config.ts";
import { listedSites } from "../../config/sign-in.ts";
import type { Api } from "../context.ts";

const LOOPBACK_ORIGIN = /^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;

/** Lets the configured sites call the API from a browser. Call it first, so that refusals carry its headers too. */
export async function allowOrigins(api: Api, { cors, signIn, dev }: Config): Promise<void> {
  const listed = [...cors.origins, ...listedSites(signIn).flatMap(originsOf)];
  await api.register(fastifyCors, {
    origin: listed.includes("*") ? "*" : [...listed, ...(dev ? [LOOPBACK_ORIGIN] : [])],
    methods: ["GET", "POST", "PUT", "DELETE", "PATCH"],
    allowedHeaders: ["Authorization", "Content-Type", "Idempotency-Key", "Last-Event-ID"],
    exposedHeaders: ["Retry-After"],
    // The longest that Chromium keeps a preflight.
    maxAge: 7200,
  });
}

/** Push works only in a secure context, which a page on plain HTTP is only on loopback. */
function originsOf(domain: string): string[] {
  const host = domain.toLowerCase();
  return [`https://${host}`, `http://${host}`].filter((origin, index) => index === 0 || LOOPBACK_ORIGIN.test(origin));
}
