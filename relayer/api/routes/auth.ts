import { z } from "zod";
import { issueNonce, type SignInRules, signIn } from "../../accounts/sign-in.ts";
import { hashOf } from "../../accounts/sign-ins.ts";
import { listedSites } from "../../config/sign-in.ts";
import { deviceLabel } from "../../destinations/device-label.ts";
import { announceSignIn } from "../../destinations/sign-in-notices.ts";
import { signOut } from "../../destinations/sign-out.ts";
import { bearerToken, security } from "../bearer.ts";
import type { Api, ApiContext } from "../context.ts";
import { hex } from "../fields.ts";
import { limitReaders, readerSiteOf } from "../readers.ts";

/** An ERC-6492 signature carries the call that deploys its wallet, which takes a kilobyte or two. */
const MAX_SIGNATURE_BYTES = 8192;
const signature = hex.refine(
  (text) => text.length <= 2 + 2 * MAX_SIGNATURE_BYTES,
  `Must be at most ${MAX_SIGNATURE_BYTES} bytes`,
);

const challenge = z
  .string()
  .regex(/^[0-9a-fA-F]{64}$/, "Must be a SHA-256, as 64 hex digits")
  .toLowerCase()
  .describe("The SHA-256 of a secret text, which the sign-in must then bring as its verifier");

const LOOPBACK = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;

export function authRoutes(api: Api, context: ApiContext): void {
  const { db, config, chains, notices } = context;
  limitReaders(api, context);
  const rules: SignInRules = {
    lifetimeSeconds: config.signIn.lifetimeSeconds,
    readerDomains: config.signIn.readerDomains,
    clientOf: (chainId) => chains.find((chain) => chain.config.chainId === chainId)?.connection.client,
    acceptsDomain: (domain) =>
      domain === new URL(config.publicUrl ?? api.listeningOrigin).host ||
      listedSites(config.signIn).includes(domain) ||
      (config.dev && LOOPBACK.test(domain)),
  };

  api.get(
    "/v1/auth/nonce",
    {
      schema: {
        summary: "Get a nonce for one sign-in, good for ten minutes, or a day for a contract wallet",
        querystring: z.object({ challenge: challenge.optional() }),
        response: { 200: z.object({ nonce: z.string() }) },
      },
    },
    async ({ query }) => ({ nonce: await issueNonce(db, query.challenge) }),
  );

  api.post(
    "/v1/auth/login",
    {
      schema: {
        summary: "Sign in with a signed EIP-4361 message",
        body: z.object({ message: z.string().max(4000), signature, verifier: z.string().max(200).optional() }),
        response: { 200: z.object({ token: z.string() }) },
      },
    },
    async (request) => {
      const page = { label: deviceLabel(request.headers["user-agent"]), readerSite: readerSiteOf(request) };
      const { token, actor } = await signIn(db, rules, request.body, page);
      await announceSignIn(db, notices, actor);
      return { token };
    },
  );

  api.post(
    "/v1/auth/logout",
    { schema: { summary: "End this sign-in, and stop pushing to the devices that it registered", security } },
    async (request, reply) => {
      await signOut(db, hashOf(bearerToken(request)));
      return reply.status(204).send();
    },
  );
}
