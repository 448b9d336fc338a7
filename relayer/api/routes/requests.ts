import { z } from "zod";
import { type CrossChainRequest, REQUEST_KINDS } from "../../../sdk/api-types.ts";
import { findRequest } from "../../bridge/progress.ts";
import { Problem } from "../../support/problem.ts";
import type { Api, ApiContext } from "../context.ts";
import { address, transactionHash } from "../fields.ts";

export const crossChainRequest = z.object({
  id: transactionHash,
  kind: z.enum([...REQUEST_KINDS, "unknown"]),
  chainId: z.number(),
  transactionHash,
  requester: address,
  amount: z.string(),
  sentAt: z.string(),
  status: z.enum(["sent", "signed", "tokens-arrived", "done", "failed", "refunded"]),
  waitingFor: z.string().optional(),
  hubTransactionHash: transactionHash.optional(),
  reason: z.string().optional(),
  refund: z
    .object({
      amount: z.string(),
      status: z.enum(["owed", "sent", "arrived"]),
      transactionHash: transactionHash.optional(),
    })
    .optional(),
}) satisfies z.ZodType<CrossChainRequest>;

export function requestRoutes(api: Api, { db }: ApiContext): void {
  api.get(
    "/v1/requests/:id",
    {
      schema: {
        summary: "Follow a request from a spoke to Core",
        params: z.object({ id: transactionHash }),
        response: { 200: crossChainRequest },
      },
    },
    async ({ params: { id } }) => {
      const found = await findRequest(db, id);
      if (found) return found;
      throw new Problem(404, "request-unknown", `No request ${id} is known. Its block may not have been read yet.`);
    },
  );
}
