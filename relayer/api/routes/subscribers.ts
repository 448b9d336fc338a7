import type { FastifyRequest } from "fastify";
import { getAddress } from "viem";
import { z } from "zod";
import type { Account } from "../../../sdk/address.ts";
import type { SubscriberInfo } from "../../../sdk/api-types.ts";
import { knownChannel } from "../../registry/directory.ts";
import { listSubscribers } from "../../registry/subscribers.ts";
import { describeSubscribers } from "../../reports/subscriber-info.ts";
import { Problem } from "../../support/problem.ts";
import { security } from "../bearer.ts";
import { channelMember, isOperator } from "../channel-access.ts";
import { channel } from "../channel-fields.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, address } from "../fields.ts";
import { ofChannel } from "./reports.ts";

const info = z.object({
  account: address,
  subscribed: z.boolean(),
  since: z.string().optional(),
  transports: z.array(z.string()),
  settings: channel.shape.settings,
}) satisfies z.ZodType<SubscriberInfo>;

export function subscriberRoutes(api: Api, context: ApiContext): void {
  const { db } = context;

  async function admitOwner(request: FastifyRequest, channel: Account): Promise<void> {
    if (isOperator(context, request)) await knownChannel(db, channel);
    else if ((await channelMember(context, request, channel)).membership.role !== "owner")
      throw new Problem(403, "not-owner", "Only a channel's owner sees its subscribers.");
  }

  api.get(
    "/v1/channels/:address/subscribers",
    {
      schema: {
        summary: "List your channel's subscribers",
        security,
        params: ofChannel,
        querystring: z.object({
          limit: z.coerce.number().int().min(1).max(1000).default(100),
          cursor: account.optional(),
          details: z.stringbool().default(false),
        }),
        response: {
          200: z.object({
            subscribers: z.array(address),
            details: z.array(info).optional(),
            next: z.string().nullable(),
          }),
        },
      },
    },
    async (request) => {
      const { params, query } = request;
      await admitOwner(request, params.address);
      const found = await listSubscribers(db, params.address, { limit: query.limit + 1, before: query.cursor });
      const page = found.slice(0, query.limit);
      const subscribers = page.map((subscriber) => getAddress(subscriber));
      const details = query.details ? await describeSubscribers(db, params.address, page) : undefined;
      return { subscribers, details, next: (found.length > query.limit && subscribers.at(-1)) || null };
    },
  );

  api.get(
    "/v1/channels/:address/subscribers/:account",
    {
      schema: {
        summary: "See whether an account subscribes to your channel, and can be reached",
        security,
        params: ofChannel.extend({ account }),
        response: { 200: info },
      },
    },
    async (request) => {
      const { address: channel, account } = request.params;
      await admitOwner(request, channel);
      return (await describeSubscribers(db, channel, [account]))[0];
    },
  );
}
