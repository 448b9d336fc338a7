import { z } from "zod";
import { CHAIN_STATES, type OperatorStatus } from "../../../sdk/status-types.ts";
import { namesOperator } from "../../config/operator.ts";
import { Problem } from "../../support/problem.ts";
import { security, signedIn } from "../bearer.ts";
import { isOperator } from "../channel-access.ts";
import type { Api, ApiContext } from "../context.ts";
import { address } from "../fields.ts";
import { triggerStatus } from "./triggers.ts";

const [count, error] = [z.number(), z.string().optional()];
const waiting = z.object({ name: z.string(), due: count, delayed: count, oldestSeconds: count });

const status = z.object({
  processes: z.array(
    z.object({ host: z.string(), version: z.string(), roles: z.array(z.string()), startedAt: z.string() }),
  ),
  chains: z.array(
    z.object({
      chainId: z.number(),
      name: z.string(),
      state: z.enum(CHAIN_STATES),
      block: count.optional(),
      blockAgeSeconds: count.optional(),
      lagBlocks: count.optional(),
      calls: z.object({ lastHour: count, lastDay: count, throttled: count }),
      waitingTransactions: count,
      openRequests: count,
      error,
    }),
  ),
  triggers: z.array(triggerStatus),
  queues: z.array(waiting.extend({ active: count })),
  transports: z.array(
    waiting.extend({
      lastHour: z.object({ accepted: count, retry: count, rejected: count, gone: count, misconfigured: count }),
      error,
    }),
  ),
  keys: z.array(
    z.object({
      address,
      uses: z.array(z.string()),
      chainId: z.number().optional(),
      balance: z.string().optional(),
      lowBalance: z.string().optional(),
    }),
  ),
}) satisfies z.ZodType<OperatorStatus>;

export function operatorRoutes(api: Api, context: ApiContext): void {
  const summary = "See the chains, triggers, queues, transports and keys, as the operator";
  api.get("/v1/status", { schema: { summary, security, response: { 200: status } } }, async (request) => {
    if (isOperator(context, request)) return context.readStatus();
    // This refuses a reader, whichever account it reads for.
    const signIn = await signedIn(context.db, request);
    if (namesOperator(context.config.operator, signIn)) return context.readStatus();
    throw new Problem(
      403,
      "not-operator",
      "Only the accounts in the config's operator.accounts see the relayer's status.",
    );
  });
}
