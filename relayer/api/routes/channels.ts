import { z } from "zod";
import type { Channel } from "../../../sdk/api-types.ts";
import { Problem } from "../../problem.ts";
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

export function channelRoutes(api: Api, { db }: ApiContext): void {
  api.get(
    "/v1/channels/:address",
    { schema: { summary: "Look up a channel", params: z.object({ address: account }), response: { 200: channel } } },
    async ({ params }) => {
      const found = await findChannel(db, params.address);
      if (!found) throw new Problem(404, "channel-unknown", `There is no channel at ${params.address}.`);
      return found;
    },
  );
}
