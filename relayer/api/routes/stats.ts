import { z } from "zod";
import type { DayStats } from "../../../sdk/api-types.ts";
import type { ChannelReach } from "../../../sdk/owner-types.ts";
import { subscribersByDay } from "../../registry/growth.ts";
import { MOST_DAYS, reachByDay } from "../../reports/reach.ts";
import { totalsByDay } from "../../reports/totals.ts";
import { DAY, now } from "../../support/time.ts";
import { security } from "../bearer.ts";
import { channelAuthor } from "../channel-access.ts";
import type { Api, ApiContext } from "../context.ts";
import { ofChannel } from "./reports.ts";

const count = z.number();
const dayStats = z.object({
  date: z.string(),
  subscribers: count,
  notifications: count,
  pushes: z.object({ accepted: count, gone: count, failed: count }),
}) satisfies z.ZodType<DayStats>;

const reach = z.object({
  since: z.string(),
  days: z.array(z.object({ date: z.string(), subscribers: count, reachable: count, countedAt: z.string() })),
}) satisfies z.ZodType<ChannelReach>;

const period = z.object({ days: z.coerce.number().int().min(1).max(MOST_DAYS).default(30) });

export function statsRoutes(api: Api, context: ApiContext): void {
  api.get(
    "/v1/channels/:address/stats",
    {
      schema: {
        summary: "Count a channel's subscribers, notifications and pushes for each UTC day, up to today",
        security,
        params: ofChannel,
        querystring: period,
        response: { 200: z.object({ days: z.array(dayStats) }) },
      },
    },
    async (request) => {
      const channel = request.params.address;
      await channelAuthor(context, request, channel);
      const last = Math.floor(now() / DAY);
      const days = { first: last - request.query.days + 1, last };
      const subscribers = await subscribersByDay(context.db, channel, days);
      const totals = await totalsByDay(context.db, channel, days);
      return { days: totals.map((day, index) => ({ ...day, subscribers: subscribers[index] ?? 0 })) };
    },
  );

  api.get(
    "/v1/channels/:address/reach",
    {
      schema: {
        summary: "See how many of a channel's subscribers have a destination, for each UTC day that was counted",
        security,
        params: ofChannel,
        querystring: period,
        response: { 200: reach },
      },
    },
    async (request) => {
      await channelAuthor(context, request, request.params.address);
      return reachByDay(context.db, request.params.address, request.query.days);
    },
  );
}
