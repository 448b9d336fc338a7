import { z } from "zod";
import type { ApiKeyInfo } from "../../../sdk/api-types.ts";
import { cleanText } from "../../../sdk/text.ts";
import { createKey, listKeys, revokeKey } from "../../accounts/api-keys.ts";
import { Problem } from "../../support/problem.ts";
import { security } from "../bearer.ts";
import { channelMember } from "../channel-access.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, address } from "../fields.ts";

const info = z.object({
  id: z.string(),
  name: z.string(),
  createdBy: address,
  createdAt: z.string(),
  active: z.boolean(),
}) satisfies z.ZodType<ApiKeyInfo>;

const KEYS = "/v1/channels/:address/keys";
const params = z.object({ address: account });

export function apiKeyRoutes(api: Api, context: ApiContext): void {
  const { db } = context;

  api.post(
    KEYS,
    {
      schema: {
        summary: "Make an API key that sends for this channel. It is shown only once",
        security,
        params,
        body: z.object({ name: z.string().trim().min(1).max(100) }),
        response: { 201: info.extend({ key: z.string() }) },
      },
    },
    async (request, reply) => {
      const channel = request.params.address;
      const { actor, membership } = await channelMember(context, request, channel);
      return reply
        .status(201)
        .send(await createKey(db, actor, { channel, membership, name: cleanText(request.body.name) }));
    },
  );

  api.get(
    KEYS,
    {
      schema: {
        summary: "List API keys: all of them for the owner, and their own for a delegate",
        security,
        params,
        response: { 200: z.object({ keys: z.array(info) }) },
      },
    },
    async (request) => {
      const { actor, membership } = await channelMember(context, request, request.params.address);
      return {
        keys: await listKeys(db, request.params.address, membership.role === "owner" ? undefined : actor.account),
      };
    },
  );

  api.delete(
    `${KEYS}/:id`,
    { schema: { summary: "Revoke an API key", security, params: params.extend({ id: z.guid() }) } },
    async (request, reply) => {
      const { address: channel, id } = request.params;
      const { actor, membership } = await channelMember(context, request, channel);
      if (!(await revokeKey(db, id, channel, membership.role === "owner" ? undefined : actor.account))) {
        throw new Problem(404, "key-unknown", `You have no key ${id} for this channel.`);
      }
      return reply.status(204).send();
    },
  );
}
