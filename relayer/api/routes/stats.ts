import { z } from "zod";
import type { DayStats } from "../../../sdk/api-types.ts";
import { subscribersByDay } from "../../registry/growth.ts";
import { totalsByDay } from "../../reports/totals.ts";
import { DAY, now } from "../../support/time.ts";
import { security } from "../bearer.ts";
import { channelAuthor } from "../channel-access.ts";
import type { Api, ApiContext } from "../context.ts";
import { account } from "../fields.ts";

const count = z.number();
const dayStats = z.object({
  date: z.string(),
  subscribers: count,
  notifications: count,
  pushes: z.object({ accepted: count, gone: count, failed: count }),
}) satisfies z.ZodType<DayStats>;

export function statsRoutes(api: Api, context: ApiContext): void {
  api.get(
    "/v1/channels/:address/stats",
    {
      schema: {
        summary: "Count a channel's subscribers, notifications and pushes for each UTC day, up to today",
        security,
        params: z.object({ address: account }),
        querystring: z.object({ days: z.coerce.number().int().min(1).max(366).default(30) }),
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
}
