import { z } from "zod";
import { TRIGGER_STATES, type TriggerStatus } from "../../../sdk/api-types.ts";
import { secretHider } from "../../config/secrets.ts";
import { Problem } from "../../support/problem.ts";
import { triggerStatuses } from "../../triggers/status.ts";
import { security } from "../bearer.ts";
import { audienceReader, channelReader, isOperator } from "../channel-access.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, address } from "../fields.ts";

export const triggerStatus = z.object({
  name: z.string(),
  kind: z.enum(["event", "schedule", "poll"]),
  channel: address,
  state: z.enum(TRIGGER_STATES),
  chainId: z.number().optional(),
  block: z.number().optional(),
  lagBlocks: z.number().optional(),
  waitingEvents: z.number().optional(),
  lastRunAt: z.string().optional(),
  lagSeconds: z.number().optional(),
  error: z.string().optional(),
}) satisfies z.ZodType<TriggerStatus>;

export function triggerRoutes(api: Api, context: ApiContext): void {
  const hide = secretHider(context.config);
  api.get(
    "/v1/triggers",
    {
      schema: {
        summary: "See how far a channel's triggers have got, and why any is failing",
        security,
        querystring: z.object({ channel: account.optional() }),
        response: { 200: z.object({ triggers: z.array(triggerStatus) }) },
      },
    },
    async (request) => {
      const { channel } = request.query;
      if (channel) await channelReader(context, request, channel);
      else if (!isOperator(context, request)) {
        throw new Problem(403, "not-operator", "Only the operator sees every trigger. Name your channel.");
      }
      const triggers = context.config.triggers.filter((trigger) => trigger.channel === (channel ?? trigger.channel));
      const statuses = await triggerStatuses(context, triggers);
      // An error is whatever the operator's function threw, which may hold a secret.
      const trusted =
        !channel ||
        (await audienceReader(context, request, channel).then(
          () => true,
          () => false,
        ));
      return {
        triggers: statuses.map(({ error, ...status }) => ({
          ...status,
          error: trusted && error ? hide(error) : undefined,
        })),
      };
    },
  );
}
