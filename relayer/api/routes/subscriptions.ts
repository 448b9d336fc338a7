import { z } from "zod";
import { type Account, toAccount } from "../../../sdk/address.ts";
import type { Subscription } from "../../../sdk/api-types.ts";
import { MAX_SETTINGS, withChoices } from "../../../sdk/settings.ts";
import type { SignInRow } from "../../accounts/tables.ts";
import type { Db } from "../../db/database.ts";
import { changeSubscription, type SubscriptionChange } from "../../intake/subscribing.ts";
import { findChannels } from "../../registry/directory.ts";
import { subscriptionsOf } from "../../registry/subscribers.ts";
import { Problem } from "../../support/problem.ts";
import { security, signedIn } from "../bearer.ts";
import { channel, choice, setting } from "../channel-fields.ts";
import type { Api, ApiContext } from "../context.ts";
import { account } from "../fields.ts";

const subscription = z.object({ channel, settings: z.array(setting) }) satisfies z.ZodType<Subscription>;
const params = z.object({ channel: account });

async function describeSubscriptions(db: Db, subscriber: Account, only?: Account): Promise<Subscription[]> {
  const choices = new Map((await subscriptionsOf(db, subscriber, only)).map((row) => [row.channel, row.choices]));
  return (await findChannels(db, [...choices.keys()])).map((found) => ({
    channel: found,
    settings: withChoices(found.settings, choices.get(toAccount(found.address)) ?? null),
  }));
}

function changeBy(signIn: SignInRow, channel: Account): Omit<SubscriptionChange, "subscribed"> {
  return { channel, account: signIn.account, walletChainId: signIn.wallet_chain_id };
}

export function subscriptionRoutes(api: Api, context: ApiContext): void {
  const { db } = context;

  api.get(
    "/v1/subscriptions",
    {
      schema: {
        summary: "List your subscriptions, made on any chain or off",
        security,
        response: { 200: z.object({ subscriptions: z.array(subscription) }) },
      },
    },
    async (request) => ({ subscriptions: await describeSubscriptions(db, (await signedIn(db, request)).account) }),
  );

  api.put(
    "/v1/subscriptions/:channel",
    {
      schema: {
        summary: "Subscribe, or change your settings, off chain",
        security,
        params,
        body: z.strictObject({ settings: z.array(choice).max(MAX_SETTINGS).optional() }).nullish(),
        response: { 200: subscription },
      },
    },
    async (request) => {
      const change = changeBy(await signedIn(db, request), request.params.channel);
      await changeSubscription(context, { ...change, subscribed: true, choices: request.body?.settings });
      const [made] = await describeSubscriptions(db, change.account, change.channel);
      if (!made) throw new Problem(409, "subscription-overtaken", "You unsubscribed again in the same moment.");
      return made;
    },
  );

  api.delete(
    "/v1/subscriptions/:channel",
    { schema: { summary: "Unsubscribe off chain, wherever you subscribed", security, params } },
    async (request, reply) => {
      const change = changeBy(await signedIn(db, request), request.params.channel);
      await changeSubscription(context, { ...change, subscribed: false });
      return reply.status(204).send();
    },
  );
}
