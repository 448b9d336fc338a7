import { z } from "zod";
import { URGENCIES } from "../../../sdk/notification.ts";
import type { LogEntry } from "../../../sdk/owner-types.ts";
import { LOG_OUTCOMES, LOG_SOURCES } from "../../../sdk/owner-types.ts";
import { parseCursor } from "../../inbox/inbox.ts";
import { findLogEntry, searchLog } from "../../reports/log.ts";
import { parsedBy } from "../../support/parsed-by.ts";
import { parseZonedTime } from "../../support/time.ts";
import { security } from "../bearer.ts";
import { audienceReader, insightOf } from "../channel-access.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, address, pageLimit } from "../fields.ts";
import { recipient } from "./recipients.ts";
import { ofChannel, ofNotification, report, unknownNotification } from "./reports.ts";

const entry = report.extend({
  outcome: z.enum(LOG_OUTCOMES),
  source: z.object({ kind: z.enum(LOG_SOURCES), name: z.string().optional(), account: address.optional() }),
  link: z.string().optional(),
  urgency: z.enum(URGENCIES).optional(),
  category: z.number().optional(),
  to: address.optional(),
  recipient: recipient.optional(),
}) satisfies z.ZodType<LogEntry>;

const search = z.object({
  outcome: z.enum(LOG_OUTCOMES).optional(),
  source: z.enum(LOG_SOURCES).optional(),
  type: report.shape.type,
  account: account.optional(),
  before: parsedBy((text) => Math.ceil(parseZonedTime(text)))
    .describe("ISO 8601 with a time zone")
    .optional(),
  limit: pageLimit,
  cursor: parsedBy(parseCursor).optional(),
});

export function logRoutes(api: Api, context: ApiContext): void {
  api.get(
    "/v1/channels/:address/log",
    {
      schema: {
        summary: "Search what a channel has sent, with each notification's source and outcome",
        security,
        params: ofChannel,
        querystring: search,
        response: {
          200: z.object({ entries: z.array(entry), next: z.string().nullable(), searchedTo: z.string().optional() }),
        },
      },
    },
    async (request) => {
      const { params, query } = request;
      const insight = await (query.account ? audienceReader : insightOf)(context, request, params.address);
      return searchLog(context.db, params.address, query, insight);
    },
  );

  api.get(
    "/v1/channels/:address/log/:id",
    { schema: { summary: "Read one entry of the log", security, params: ofNotification, response: { 200: entry } } },
    async (request) => {
      const { address: channel, id } = request.params;
      const found = await findLogEntry(context.db, channel, id, await insightOf(context, request, channel));
      if (!found) throw unknownNotification(id);
      return found;
    },
  );
}
