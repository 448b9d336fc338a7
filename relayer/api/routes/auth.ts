import { z } from "zod";
import { issueNonce, type SignInRules, signIn } from "../../accounts/sign-in.ts";
import type { Api, ApiContext } from "../context.ts";
import { hex } from "../fields.ts";

const LOOPBACK = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;

export function authRoutes(api: Api, { db, config, chains }: ApiContext): void {
  const rules: SignInRules = {
    lifetime: config.signIn.lifetime,
    clientOf: (chainId) => chains.find((chain) => chain.config.chainId === chainId)?.connection.client,
    acceptsDomain: (domain) =>
      domain === new URL(config.publicUrl ?? api.listeningOrigin).host ||
      config.signIn.domains.some((listed) => listed.toLowerCase() === domain) ||
      (config.dev && LOOPBACK.test(domain)),
  };

  api.get(
    "/v1/auth/nonce",
    {
      schema: {
        summary: "Get a nonce for one sign-in, good for ten minutes",
        response: { 200: z.object({ nonce: z.string() }) },
      },
    },
    async () => ({ nonce: await issueNonce(db) }),
  );

  api.post(
    "/v1/auth/login",
    {
      schema: {
        summary: "Sign in with a signed EIP-4361 message",
        body: z.object({ message: z.string().max(4000), signature: hex }),
        response: { 200: z.object({ token: z.string() }) },
      },
    },
    async ({ body }) => ({ token: await signIn(db, rules, body) }),
  );
}
