import { getAddress } from "viem";
import { z } from "zod";
import type { Channel, ChannelDetails } from "../../../sdk/api-types.ts";
import { Problem } from "../../problem.ts";
import type { Placed } from "../../registry/aliases.ts";
import { sendersOf } from "../../registry/authority.ts";
import { findChannel } from "../../registry/channels.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, address } from "../fields.ts";

const channel = z.object({
  address,
  state: z.enum(["active", "deactivated", "blocked", "expired"]),
  name: z.string(),
  info: z.string().optional(),
  url: z.string().optional(),
  icon: z.string().optional(),
  profileError: z.string().optional(),
  verified: z.enum(["primary", "secondary"]).nullable(),
  homeChainId: z.number(),
  expiresAt: z.string().optional(),
}) satisfies z.ZodType<Channel>;

const places = z.array(z.object({ chainId: z.number(), address }));
const details = channel.extend({ aliases: places, delegates: places }) satisfies z.ZodType<ChannelDetails>;

function checksummed(list: Placed[]): ChannelDetails["aliases"] {
  return list.map(({ chainId, address }) => ({ chainId, address: getAddress(address) }));
}

export function channelRoutes(api: Api, { db }: ApiContext): void {
  api.get(
    "/v1/channels/:address",
    { schema: { summary: "Look up a channel", params: z.object({ address: account }), response: { 200: details } } },
    async ({ params }) => {
      const found = await findChannel(db, params.address);
      if (!found) throw new Problem(404, "channel-unknown", `There is no channel at ${params.address}.`);
      const { aliases, delegates } = await sendersOf(db, params.address);
      return { ...found, aliases: checksummed(aliases), delegates: checksummed(delegates) };
    },
  );
}
