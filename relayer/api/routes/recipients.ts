import { z } from "zod";
import { DELIVERY_STATUSES, type RecipientReport, VERDICTS } from "../../../sdk/recipient-types.ts";
import { listRecipients, recipientReports } from "../../reports/recipient.ts";
import { Problem } from "../../support/problem.ts";
import { security } from "../bearer.ts";
import { audienceReader } from "../channel-access.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, address, pageLimit } from "../fields.ts";
import { ALL, knownReport, ofNotification } from "./reports.ts";

const delivery = z.object({
  transport: z.string(),
  status: z.enum(DELIVERY_STATUSES),
  at: z.string().optional(),
  reason: z.string().optional(),
  retryAt: z.string().optional(),
});

export const recipient = z.object({
  account: address,
  verdict: z.enum(VERDICTS),
  message: z.string(),
  inbox: z.boolean(),
  deliveries: z.array(delivery),
}) satisfies z.ZodType<RecipientReport>;

export function recipientRoutes(api: Api, context: ApiContext): void {
  const { db } = context;

  api.get(
    `${ALL}/:id/recipients`,
    {
      config: { rateLimit: "costly" },
      schema: {
        summary: "List the accounts that a notification names, and why each got it or not",
        security,
        params: ofNotification,
        querystring: z.object({ limit: pageLimit, cursor: account.optional() }),
        response: { 200: z.object({ recipients: z.array(recipient), next: z.string().nullable() }) },
      },
    },
    async (request) => {
      const { address: channel, id } = request.params;
      await audienceReader(context, request, channel);
      if ((await knownReport(db, channel, id)).type !== "broadcast") return listRecipients(db, id, request.query);
      throw new Problem(409, "is-broadcast", "A broadcast names nobody. Ask about one account.");
    },
  );

  api.get(
    `${ALL}/:id/recipients/:account`,
    {
      schema: {
        summary: "See why an account got a notification or not",
        security,
        params: ofNotification.extend({ account }),
        response: { 200: recipient },
      },
    },
    async (request) => {
      const { address: channel, id, account } = request.params;
      const insight = await audienceReader(context, request, channel);
      const { type } = await knownReport(db, channel, id);
      if (type === "broadcast" && insight !== "all") {
        throw new Problem(
          403,
          "not-owner",
          "An API key sees only the accounts that a notification names. Sign in as the owner.",
        );
      }
      return (await recipientReports(db, id, [account]))[0];
    },
  );
}
