import { z } from "zod";
import { NOTIFICATION_STATUSES, type NotificationOutcome, type TransactionOutcome } from "../../../sdk/api-types.ts";
import { requestsIn } from "../../bridge/progress.ts";
import { outcomesOf } from "../../notifications/store.ts";
import type { Api, ApiContext } from "../context.ts";
import { address, transactionHash } from "../fields.ts";
import { crossChainRequest } from "./requests.ts";

export const outcome = z.object({
  id: z.string(),
  channel: address,
  status: z.enum(NOTIFICATION_STATUSES),
  reason: z.string().optional(),
}) satisfies z.ZodType<NotificationOutcome>;

const transaction = z.object({
  notifications: z.array(outcome),
  requests: z.array(crossChainRequest),
}) satisfies z.ZodType<TransactionOutcome>;

export function transactionRoutes(api: Api, { db }: ApiContext): void {
  api.get(
    "/v1/transactions/:hash",
    {
      schema: {
        summary: "See what became of the notifications and cross-chain requests in a transaction",
        params: z.object({ hash: transactionHash }),
        response: { 200: transaction },
      },
    },
    async ({ params }) => ({
      notifications: await outcomesOf(db, params.hash),
      requests: await requestsIn(db, params.hash),
    }),
  );
}
