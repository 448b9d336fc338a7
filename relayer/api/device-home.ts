import type { FastifyRequest } from "fastify";
import { z } from "zod";
import type { SignInRow } from "../accounts/tables.ts";
import type { Config } from "../config/config.ts";
import { Problem } from "../support/problem.ts";
import { plainLink } from "../transports/text.ts";
import { isAllowedOrigin, originsOf } from "./abuse/cors.ts";

/** It goes into every push. */
const LONGEST = 250;

export const homeField = z
  .string()
  .transform(plainLink)
  .pipe(z.string({ error: "Must be an http(s) URL" }).max(LONGEST, `Must have at most ${LONGEST} characters`))
  .describe("A page of the registering site, which a push with no link opens. By default, that site's root");

/**
 * The `home` of a device that this request registers: the page that it names, or else the root of its site. Nothing if
 * neither the request nor its sign-in names a site.
 */
export function registeredHome(
  config: Config,
  { headers, server }: FastifyRequest,
  { site }: SignInRow,
  page: string | undefined,
): string | null | undefined {
  const own = new URL(config.publicUrl ?? server.listeningOrigin);
  const sent = URL.parse(plainLink(headers.origin) ?? "")?.origin;
  const named = page && new URL(page).origin;
  const trusted = (origin?: string): string | undefined =>
    origin && (origin === own.origin || isAllowedOrigin(config, origin)) ? origin : undefined;
  // A program sends no Origin, a proxy may drop it, and a page with no referrer may send "null".
  const signedAt = site && (site === own.host ? own.origin : originsOf(site).at(-1));
  const origin = trusted(sent) ?? signedAt ?? trusted(named);
  if (!origin) return undefined;

  if (named && named !== origin && named !== sent) {
    const detail = `Its home is on ${named}. It must be a page of the site that registers the device, ${origin}.`;
    throw new Problem(400, "device-invalid", detail);
  }
  const home = (named === origin && page) || (origin === own.origin ? own.href : `${origin}/`);
  // The web app is not stored by its URL, so that pushes follow it when it moves.
  return home === own.href ? null : home;
}
