import type { FastifyRequest } from "fastify";
import { findSignIn } from "../accounts/sign-ins.ts";
import type { SignInRow } from "../accounts/tables.ts";
import type { Db } from "../db/database.ts";
import { Problem } from "../support/problem.ts";
import { admit } from "./readers.ts";

/** The OpenAPI `security` of a route that calls {@link signedIn}. */
export const security = [{ bearer: [] }];

/** The sign-in behind a request's bearer token. A reader's passes only on the routes that are open to readers. */
export async function signedIn(db: Db, request: FastifyRequest): Promise<SignInRow> {
  const signIn = await findSignIn(db, bearerToken(request));
  if (!signIn) throw new Problem(401, "sign-in-needed", "This token is unknown or has expired. Sign in again.");
  await request.countAgainst?.(signIn.account);
  return admit(db, request, signIn);
}

export function bearerToken(request: FastifyRequest): string {
  const [, token] = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? "") ?? [];
  if (token) return token;
  const detail = request.headers.authorization
    ? 'The Authorization header must be "Bearer", a space and one token or API key.'
    : "Sign in at /v1/auth/login, and send the token as Authorization: Bearer.";
  throw new Problem(401, "sign-in-needed", detail);
}
