import { getAddress } from "viem";
import { z } from "zod";
import { toAccount } from "../../../sdk/address.ts";
import type { Channel } from "../../../sdk/api-types.ts";
import type { StoredProfile } from "../../../sdk/channel-profile.ts";
import { withChoices } from "../../../sdk/settings.ts";
import type { Api, ApiContext } from "../../api/context.ts";
import { listSent, recipientsOf } from "../../inbox/listing.ts";
import { aliasEventsOf, standingClaims } from "../../registry/aliases.ts";
import { sendersOf } from "../../registry/authority.ts";
import { findChannel, knownChannel, listTags, searchChannels } from "../../registry/directory.ts";
import { choicesOf, listSubscribers } from "../../registry/subscribers.ts";
import { type Caip, caip, channelAt } from "../addresses.ts";
import { settingsText, statusOf, toChannelRecord } from "../channel-record.ts";
import { PUBLIC_ORIGINS, toNotice } from "../feeds.ts";
import { flag, paged, rangeOf } from "../paging.ts";

/** The oldest call for subscribers has no pages. */
const MOST_UNPAGED = 10_000;
const TYPES = { 1: "broadcast", 3: "targeted", 4: "subset" } as const;

const params = z.object({ channel: caip });
const words = z.string().max(200).optional();
const search = paged.extend({ query: words, tag: words, order: z.enum(["asc", "desc"]).optional() });

export function channelRoutes(api: Api, context: ApiContext): void {
  directoryRoutes(api, context);
  subscriberRoutes(api, context);
  aliasRoute(api, context);
  const { db } = context;

  api.get("/v1/channels/:channel", { schema: { params } }, async ({ params }) =>
    toChannelRecord(db, await named(context, params.channel)),
  );

  api.get("/v1/channels/:channel/tags", { schema: { params } }, async ({ params }) => ({
    tags: (await named(context, params.channel)).tags ?? [],
  }));

  api.get("/v1/channels/:channel/delegates", { schema: { params } }, async ({ params }) => {
    const { delegates } = await sendersOf(db, toAccount((await named(context, params.channel)).address));
    return { delegates: [...new Set(delegates.map(({ address }) => getAddress(address)))] };
  });

  const querystring = paged.extend({ raw: flag, notificationType: z.enum(["1", "3", "4"]).optional() });
  api.get("/v2/channels/:channel/notifications", { schema: { params, querystring } }, async ({ params, query }) => {
    const channel = await named(context, params.channel);
    const { rows, total } = await listSent(db, {
      channel: toAccount(channel.address),
      type: query.notificationType && TYPES[query.notificationType],
      origins: PUBLIC_ORIGINS,
      ...rangeOf(query),
    });
    const ids = rows.map(({ id }) => id);
    const recipients = await recipientsOf(db, ids);
    return { notifications: rows.map((row) => toNotice(row, recipients.get(row.id) ?? [], channel, query.raw)), total };
  });
}

async function named({ db, config }: ApiContext, name: Caip): Promise<Channel & StoredProfile> {
  return knownChannel(db, await channelAt(db, config, name));
}

function directoryRoutes(api: Api, { config, db }: ApiContext): void {
  const find = async ({ query, tag, order, ...page }: z.output<typeof search>) => {
    const found = await searchChannels({ db, config }, { query, tag, fewestFirst: order === "asc", ...rangeOf(page) });
    const channels = await Promise.all(found.channels.map((channel) => toChannelRecord(db, channel)));
    // Push spells it one way in a list and the other in a search.
    return { channels, itemcount: found.total, itemCount: found.total };
  };
  const options = { schema: { querystring: search } };

  api.get("/v1/channels", options, ({ query }) => find(query));
  api.get("/v1/channels/search/", options, ({ query }) => find(query));
  api.get("/v1/channels/search/tags", options, ({ query }) => find({ ...query, query: "", tag: query.query }));
  api.get("/v1/channels/tags/all", options, async ({ query }) => ({
    tags: await listTags({ db, config }, rangeOf(query)),
  }));
}

function subscriberRoutes(api: Api, context: ApiContext): void {
  const { db } = context;

  api.post("/channels/_get_subscribers", { schema: { body: params } }, async ({ body }) => {
    const { address } = await named(context, body.channel);
    return { subscribers: await listSubscribers(db, toAccount(address), { limit: MOST_UNPAGED }) };
  });

  const querystring = paged.extend({ setting: flag, category: z.coerce.number().int().min(1).optional() });
  api.get("/v1/channels/:channel/subscribers", { schema: { params, querystring } }, async ({ params, query }) => {
    const { address, settings, subscribers: itemcount } = await named(context, params.channel);
    const page = await listSubscribers(db, toAccount(address), rangeOf(query));
    const choices = await choicesOf(db, toAccount(address), page);

    const { category } = query;
    const subscribers = page
      .map((subscriber) => ({ subscriber, own: choices.get(subscriber) ?? null }))
      .filter(({ own }) => !category || withChoices(settings, own)[category - 1]?.enabled)
      .map(({ subscriber, own }) =>
        query.setting ? { subscriber, settings: settingsText(settings, own) } : subscriber,
      );
    return { itemcount, subscribers };
  });
}

function aliasRoute(api: Api, { db, config }: ApiContext): void {
  api.get("/v1/alias/:alias/channel", { schema: { params: z.object({ alias: caip }) } }, async ({ params }) => {
    const { address, chainId } = params.alias;
    const behind = await channelAt(db, config, params.alias);
    const confirmed = behind !== address;
    // The SDK looks here first for every sender off its home chain. A stranger's claim must not pass for a channel's own.
    if (!confirmed && (await findChannel(db, address))) return {};

    const claim = standingClaims(await aliasEventsOf(db, [address])).findLast(
      ({ claimed, claimed_chain_id }) => claimed === address && claimed_chain_id === chainId,
    );
    const owner = confirmed ? behind : claim?.claimant;
    const channel = owner && (await findChannel(db, owner));
    if (!channel) return {};
    const alias_address = `eip155:${chainId}:${getAddress(address)}`;
    return { channel: channel.address, alias_address, is_alias_verified: Number(confirmed), ...statusOf(channel) };
  });
}
