import { BaseError, maxUint256 } from "viem";
import { z } from "zod";
import type { RelayStatus } from "../../../sdk/api-types.ts";
import { describeError } from "../../chain/errors.ts";
import { acceptCall, nextNonce } from "../../sponsor/acceptance.ts";
import { findRelayStatus } from "../../sponsor/queue.ts";
import { Problem } from "../../support/problem.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, hex, transactionHash } from "../fields.ts";

const uint256 = z
  .string()
  .regex(/^\d{1,78}$/, 'Must be a whole number as decimal text, such as "0"')
  .transform(BigInt)
  .refine((value) => value <= maxUint256, "Must fit in 256 bits");

const signed = { chainId: z.int().positive(), channel: account, nonce: uint256, expiry: uint256, signature: hex };

const relayRequest = z.discriminatedUnion("action", [
  z.object({ action: z.enum(["subscribe", "unsubscribe"]), subscriber: account, ...signed }),
  z.object({ action: z.literal("notify"), recipient: account, signer: account, identity: hex, ...signed }),
]);

const relayStatus = z.object({
  id: z.string(),
  chainId: z.number(),
  status: z.enum(["queued", "sent", "done", "failed"]),
  transactionHash: transactionHash.optional(),
  reason: z.string().optional(),
}) satisfies z.ZodType<RelayStatus>;

export function relayRoutes(api: Api, context: ApiContext): void {
  const { db, log, wakeSponsor } = context;

  function chainUnavailable(error: unknown): never {
    if (!(error instanceof BaseError)) throw error;
    log.warn({ error: describeError(error) }, "Could not check a signed call");
    throw new Problem(503, "chain-unreachable", "The chain's node did not answer. Try again shortly.");
  }

  api.post(
    "/v1/relay",
    {
      schema: {
        summary: "Have the relayer pay for a signed subscribe, unsubscribe or notification",
        body: relayRequest,
        response: { 202: z.object({ id: z.string() }) },
      },
    },
    async ({ body }, reply) => {
      const id = await acceptCall(context, body).catch(chainUnavailable);
      wakeSponsor();
      return reply.code(202).send({ id });
    },
  );

  api.get(
    "/v1/relay/nonce",
    {
      schema: {
        summary: "The nonce that an account signs next, counting its queued calls",
        querystring: z.object({ chainId: z.coerce.number().int().positive(), account }),
        response: { 200: z.object({ nonce: z.string() }) },
      },
    },
    async ({ query }) => ({
      nonce: String(await nextNonce(context, query.chainId, query.account).catch(chainUnavailable)),
    }),
  );

  api.get(
    "/v1/relay/:id",
    {
      schema: {
        summary: "What became of a signed call",
        params: z.object({ id: z.string().regex(/^[\w-]+$/, "Must be the id that POST /v1/relay gave") }),
        response: { 200: relayStatus },
      },
    },
    async ({ params: { id } }) => {
      const found = await findRelayStatus(db, id);
      if (found) return found;
      throw new Problem(404, "relay-unknown", `No signed call ${id} is known. Use the id that POST /v1/relay gave.`);
    },
  );
}
