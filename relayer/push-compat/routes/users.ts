import { getAddress } from "viem";
import { z } from "zod";
import { toAccount } from "../../../sdk/address.ts";
import type { Api, ApiContext } from "../../api/context.ts";
import { listBox } from "../../inbox/listing.ts";
import { findChannels } from "../../registry/directory.ts";
import { membershipsOf } from "../../registry/membership.ts";
import { subscriptionsOf } from "../../registry/subscribers.ts";
import { caip, channelAt } from "../addresses.ts";
import { settingsText } from "../channel-record.ts";
import { PUBLIC_ORIGINS, toFeed } from "../feeds.ts";
import { flag, paged, rangeOf } from "../paging.ts";

const params = z.object({ user: caip, channel: caip.optional() });

export function userRoutes(api: Api, { db, config }: ApiContext): void {
  for (const path of ["/v1/users/:user/feeds", "/v1/users/:user/channels/:channel/feeds"]) {
    api.get(path, { schema: { params, querystring: paged.extend({ spam: flag }) } }, async ({ params, query }) => {
      const account = params.user.address;
      const { rows, total } = await listBox(db, {
        account,
        box: query.spam ? "spam" : "inbox",
        channel: params.channel && (await channelAt(db, config, params.channel)),
        origins: PUBLIC_ORIGINS,
        ...rangeOf(query),
      });
      const senders = await findChannels(db, [...new Set(rows.map(({ channel }) => channel))]);
      const channels = new Map(senders.map((channel) => [toAccount(channel.address), channel]));
      return { feeds: rows.map((row) => toFeed(row, account, channels.get(row.channel))), itemcount: total };
    });
  }

  api.get(
    "/v1/users/:user/subscriptions",
    { schema: { params, querystring: z.object({ channel: caip.optional() }) } },
    async ({ params, query }) => {
      const only = query.channel && (await channelAt(db, config, query.channel));
      const found = await subscriptionsOf(db, params.user.address, only);
      const choices = new Map(found.map((row) => [row.channel, row.choices]));
      const subscriptions = (await findChannels(db, [...choices.keys()])).map(({ address, settings }) => ({
        channel: address,
        user_settings: settingsText(settings, choices.get(toAccount(address)) ?? null),
      }));
      return { subscriptions };
    },
  );

  api.get("/v1/users/:user/delegations", { schema: { params } }, async ({ params }) => {
    const memberships = await membershipsOf(db, { account: params.user.address, wallet_chain_id: null });
    const delegated = memberships.filter(({ role }) => role === "delegate");
    return { delegations: delegated.map(({ channel }) => ({ channel: getAddress(channel) })) };
  });
}
