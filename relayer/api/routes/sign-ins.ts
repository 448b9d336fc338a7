import { z } from "zod";
import type { Pairing, SignInInfo } from "../../../sdk/sign-ins.ts";
import { createPairing, pair } from "../../accounts/pairings.ts";
import { listSignIns } from "../../accounts/sign-ins.ts";
import { deviceLabel } from "../../destinations/device-label.ts";
import { endSignIn } from "../../destinations/sign-out.ts";
import { toIsoTime } from "../../support/time.ts";
import { security, signedIn } from "../bearer.ts";
import type { Api, ApiContext } from "../context.ts";

const pairing = z.object({ code: z.string(), url: z.string(), expiresAt: z.string() }) satisfies z.ZodType<Pairing>;

const signInInfo = z.object({
  id: z.string(),
  label: z.string().optional(),
  current: z.boolean(),
  paired: z.boolean(),
  reader: z.boolean(),
  site: z.string().optional(),
  chainId: z.number().optional(),
  createdAt: z.string().optional(),
  expiresAt: z.string(),
}) satisfies z.ZodType<SignInInfo>;

export function signInRoutes(api: Api, { db, config }: ApiContext): void {
  api.post(
    "/v1/pairings",
    {
      config: { rateLimit: "costly" },
      schema: {
        summary: "Make a code that signs another browser in as a reader",
        security,
        response: { 201: pairing },
      },
    },
    async (request, reply) => {
      const { code, expiresAt } = await createPairing(db, await signedIn(db, request));
      // A browser sends no fragment, so the code stays out of every server's log.
      const url = new URL(`#/pair/${code}`, config.publicUrl ?? api.listeningOrigin).href;
      return reply.status(201).send({ code, url, expiresAt: toIsoTime(expiresAt) });
    },
  );

  api.post(
    "/v1/auth/pair",
    {
      config: { rateLimit: "costly" },
      schema: {
        summary: "Sign in as a reader, with a code from a browser that is signed in",
        body: z.object({ code: z.string().max(200) }),
        response: { 200: z.object({ token: z.string() }) },
      },
    },
    async ({ body, headers }) => {
      const terms = { lifetimeSeconds: config.signIn.lifetimeSeconds, label: deviceLabel(headers["user-agent"]) };
      return { token: await pair(db, body.code, terms) };
    },
  );

  api.get(
    "/v1/sign-ins",
    {
      schema: {
        summary: "Where you are signed in: this sign-in first, and then the newest",
        security,
        response: { 200: z.object({ signIns: z.array(signInInfo) }) },
      },
    },
    async (request) => ({ signIns: await listSignIns(db, await signedIn(db, request)) }),
  );

  api.delete(
    "/v1/sign-ins/:id",
    {
      schema: {
        summary: "End a sign-in, and stop pushing to the devices that it registered",
        security,
        params: z.object({ id: z.guid() }),
      },
    },
    async (request, reply) => {
      await endSignIn(db, await signedIn(db, request), request.params.id);
      return reply.status(204).send();
    },
  );
}
