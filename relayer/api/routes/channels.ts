import { getAddress } from "viem";
import { z } from "zod";
import type { AccountInfo, ChannelDetails } from "../../../sdk/api-types.ts";
import { namesOperator } from "../../config/operator.ts";
import type { Placed } from "../../registry/aliases.ts";
import { sendersOf } from "../../registry/authority.ts";
import { knownChannel, searchChannels } from "../../registry/directory.ts";
import { membershipsOf } from "../../registry/membership.ts";
import { security, signedIn } from "../bearer.ts";
import { channel } from "../channel-fields.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, address, pageLimit } from "../fields.ts";

const places = z.array(z.object({ chainId: z.number(), address }));
const details = channel.extend({ aliases: places, delegates: places }) satisfies z.ZodType<ChannelDetails>;
const params = z.object({ address: account });
const next = z.string().nullable();

const accountInfo = z.object({
  address,
  channels: z.array(z.object({ address, role: z.enum(["owner", "delegate"]) })),
  reader: z.boolean().optional(),
  operator: z.boolean().optional(),
}) satisfies z.ZodType<AccountInfo>;

function checksummed(list: Placed[]): ChannelDetails["aliases"] {
  return list.map(({ chainId, address }) => ({ chainId, address: getAddress(address) }));
}

export function channelRoutes(api: Api, context: ApiContext): void {
  const { config, db } = context;

  api.get(
    "/v1/channels",
    {
      schema: {
        summary: "List or search the active channels, most subscribers first",
        querystring: z.object({
          query: z.string().max(200).optional(),
          limit: pageLimit,
          cursor: z.coerce.number().int().min(0).max(1e9).default(0),
        }),
        response: { 200: z.object({ channels: z.array(channel), next }) },
      },
    },
    async ({ query: { query, limit, cursor: offset } }) => {
      const { channels, total } = await searchChannels({ db, config }, { query, limit, offset });
      return { channels, next: offset + limit < total ? String(offset + limit) : null };
    },
  );

  api.get(
    "/v1/channels/:address",
    { schema: { summary: "Look up a channel", params, response: { 200: details } } },
    async ({ params }) => {
      const found = await knownChannel(db, params.address);
      const { aliases, delegates } = await sendersOf(db, params.address);
      return { ...found, aliases: checksummed(aliases), delegates: checksummed(delegates) };
    },
  );

  api.get(
    "/v1/account",
    {
      schema: { summary: "Who is signed in, and the channels they send for", security, response: { 200: accountInfo } },
    },
    async (request) => {
      const signIn = await signedIn(db, request);
      if (signIn.reader) return { address: getAddress(signIn.account), channels: [], reader: true };
      const channels = (await membershipsOf(db, signIn)).map(({ channel, role }) => ({
        address: getAddress(channel),
        role,
      }));
      return {
        address: getAddress(signIn.account),
        channels,
        operator: namesOperator(config.operator, signIn) || undefined,
      };
    },
  );
}
