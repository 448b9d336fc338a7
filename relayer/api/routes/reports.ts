import { z } from "zod";
import type { Account } from "../../../sdk/address.ts";
import type { NotificationReport, PushFailure } from "../../../sdk/api-types.ts";
import type { Db } from "../../db/database.ts";
import { withHistoryLock } from "../../db/history-lock.ts";
import { parseCursor } from "../../inbox/inbox.ts";
import { cancelScheduled } from "../../intake/schedule.ts";
import { activeChannel } from "../../registry/directory.ts";
import { listFailures, retryFailed } from "../../reports/failures.ts";
import { findReport, listReports } from "../../reports/reports.ts";
import { parsedBy } from "../../support/parsed-by.ts";
import { Problem } from "../../support/problem.ts";
import { security } from "../bearer.ts";
import { channelAuthor, channelReader } from "../channel-access.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, pageLimit, transactionHash } from "../fields.ts";
import { outcome } from "./transactions.ts";

const count = z.number();
export const report = outcome.extend({
  type: z.enum(["broadcast", "targeted", "subset"]).optional(),
  title: z.string().optional(),
  body: z.string().optional(),
  sentAt: z.string(),
  chainId: z.number().optional(),
  transactionHash: transactionHash.optional(),
  recipients: count,
  inboxes: count,
  estimated: z.literal(true).optional(),
  pushes: z.object({
    accepted: count,
    gone: count,
    failed: count,
    deferred: count.optional(),
    filtered: count.optional(),
    pending: count,
    done: z.boolean(),
  }),
}) satisfies z.ZodType<NotificationReport>;

const failure = z.object({
  service: z.string().describe("A push service's vendor, or another transport"),
  reason: z.string(),
  count,
}) satisfies z.ZodType<PushFailure>;

export const ALL = "/v1/channels/:address/notifications";
export const ofChannel = z.object({ address: account });
export const ofNotification = ofChannel.extend({ id: z.string().regex(/^[0-9a-f]{32}$/, "Must be 32 hex digits") });

export async function knownReport(db: Db, channel: Account, id: string): Promise<NotificationReport> {
  const found = await findReport(db, channel, id);
  if (!found) throw unknownNotification(id);
  return found;
}

export function unknownNotification(id: string): Problem {
  return new Problem(404, "notification-unknown", `The channel has no notification ${id}.`);
}

export function reportRoutes(api: Api, context: ApiContext): void {
  const { db, config, history } = context;

  api.get(
    ALL,
    {
      schema: {
        summary: "List what a channel has sent, with reports, newest first",
        security,
        params: ofChannel,
        querystring: z.object({ limit: pageLimit, cursor: parsedBy(parseCursor).optional() }),
        response: { 200: z.object({ notifications: z.array(report), next: z.string().nullable() }) },
      },
    },
    async (request) => {
      await channelReader(context, request, request.params.address);
      return listReports(db, request.params.address, request.query);
    },
  );

  api.get(
    `${ALL}/:id`,
    {
      schema: { summary: "Read a notification's report", security, params: ofNotification, response: { 200: report } },
    },
    async (request) => {
      await channelReader(context, request, request.params.address);
      return knownReport(db, request.params.address, request.params.id);
    },
  );

  api.get(
    `${ALL}/:id/failures`,
    {
      schema: {
        summary: "Count a notification's failed pushes, by service and reason",
        security,
        params: ofNotification,
        response: { 200: z.object({ failures: z.array(failure) }) },
      },
    },
    async (request) => {
      const { address: channel, id } = request.params;
      await channelAuthor(context, request, channel);
      await knownReport(db, channel, id);
      return { failures: await listFailures(db, id) };
    },
  );

  api.post(
    `${ALL}/:id/retry`,
    {
      config: { rateLimit: "costly" },
      schema: {
        summary: "Send a notification again to the devices that it failed for",
        security,
        params: ofNotification,
        response: { 202: z.object({ devices: count }) },
      },
    },
    async (request, reply) => {
      const { address: channel, id } = request.params;
      await channelAuthor(context, request, channel);
      await activeChannel(db, channel);
      await knownReport(db, channel, id);
      return reply.status(202).send({ devices: await retryFailed(db, history.pushQueue, id, config.push.defaultTtl) });
    },
  );

  api.delete(
    `${ALL}/:id`,
    { schema: { summary: "Cancel a scheduled notification", security, params: ofNotification } },
    async (request, reply) => {
      const { address: channel, id } = request.params;
      await channelAuthor(context, request, channel);
      await withHistoryLock(context, (trx) => cancelScheduled(trx, channel, [id]));
      const { status } = await knownReport(db, channel, id);
      if (status !== "cancelled") throw new Problem(409, "not-scheduled", `It is ${status}, and cannot be cancelled.`);
      return reply.status(204).send();
    },
  );
}
