import type { FastifyRequest } from "fastify";
import { demote, demoteSites, refuseReader } from "../accounts/sign-ins.ts";
import type { SignInRow } from "../accounts/tables.ts";
import type { Db } from "../db/database.ts";
import type { Api, ApiContext } from "./context.ts";

declare module "fastify" {
  interface FastifyInstance {
    readerDomains: string[];
  }
}

/** The routes about an account's own notifications. Every other one refuses a reader, so a new one is closed at first. */
const OPEN_TO_READERS = /^\/v1\/(account|destinations|devices|inbox|pairings|sign-ins|subscriptions)(\/|$)/;

/** Applies `signIn.readerDomains`, also to the sign-ins that a site got while it was in `signIn.domains`. */
export function limitReaders(api: Api, { db, config }: ApiContext): void {
  const { readerDomains } = config.signIn;
  api.decorate("readerDomains", readerDomains);
  api.addHook("onReady", () => demoteSites(db, readerDomains));
}

/** The site in `signIn.readerDomains` whose page made this request, if any. */
export function readerSiteOf({ headers: { origin }, server }: FastifyRequest): string | undefined {
  const host = origin && URL.parse(origin)?.host;
  return server.readerDomains.find((site) => site === host);
}

/** A sign-in as it stands for this request. Throws if it is a reader's and the route is not for readers. */
export async function admit(db: Db, request: FastifyRequest, found: SignInRow): Promise<SignInRow> {
  // While processes restart one by one, those with the earlier config still make full sign-ins for a reader site.
  const listed = request.server.readerDomains.find((site) => site === found.site);
  // Sign-ins of earlier releases do not say which site they are for, until its page uses them.
  const site = found.reader ? undefined : (listed ?? readerSiteOf(request));
  const signIn = site ? await demote(db, found, site) : found;
  if (signIn.reader && !OPEN_TO_READERS.test(request.routeOptions.url ?? "")) refuseReader(signIn);
  return signIn;
}
