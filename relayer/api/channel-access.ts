import type { FastifyRequest } from "fastify";
import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import { findKey, isActive, KEY_PREFIX } from "../accounts/api-keys.ts";
import { isOperatorToken, OPERATOR_PREFIX } from "../accounts/operator-token.ts";
import { catchUp } from "../chain/followed.ts";
import { notSender } from "../intake/checks.ts";
import type { Author } from "../notifications/tables.ts";
import { knownChannel } from "../registry/directory.ts";
import { type Actor, type Membership, membershipOf } from "../registry/membership.ts";
import type { Insight } from "../reports/log.ts";
import { Problem } from "../support/problem.ts";
import { bearerToken, signedIn } from "./bearer.ts";
import type { ApiContext } from "./context.ts";

type Context = Pick<ApiContext, "db" | "chains" | "config">;

/** The signed-in owner or delegate of a channel behind a request. */
export async function channelMember(
  { db, chains }: Context,
  request: FastifyRequest,
  channel: Account,
): Promise<{ actor: Actor; membership: Membership }> {
  const signIn = await signedIn(db, request);
  const actor = { account: signIn.account, wallet_chain_id: signIn.wallet_chain_id };
  // The channel or the delegate may be a moment old.
  const membership =
    (await membershipOf(db, actor, channel)) ?? (await catchUp(chains).then(() => membershipOf(db, actor, channel)));
  if (membership) return { actor, membership };

  await knownChannel(db, channel);
  throw notSender(actor, channel);
}

/** Who sends for a channel in a request: a signed-in owner or delegate, or an API key. */
export async function channelAuthor(context: Context, request: FastifyRequest, channel: Account): Promise<Author> {
  const token = bearerToken(request);
  if (!token.startsWith(KEY_PREFIX)) return (await channelMember(context, request, channel)).actor;

  const key = await findKey(context.db, { key: token });
  if (!key) throw new Problem(401, "key-unknown", "This API key is unknown or has been revoked.");
  if (key.channel !== channel) {
    throw new Problem(403, "not-sender", `This API key is for the channel ${getAddress(key.channel)}.`);
  }
  if (!(await isActive(context.db, key))) {
    throw new Problem(
      403,
      "not-sender",
      "This API key ended when its creator stopped being a delegate or an alias. Make a new one.",
    );
  }
  return { account: key.account, wallet_chain_id: key.wallet_chain_id, key_id: key.id };
}

/** Whether a request has the operator's token. It throws for one that is not good. */
export function isOperator({ config }: Context, request: FastifyRequest): boolean {
  const token = bearerToken(request);
  if (!token.startsWith(OPERATOR_PREFIX)) return false;
  if (isOperatorToken(config.vapid.privateKey, token)) return true;
  throw new Problem(401, "operator-unknown", "This token is not from the relayer's VAPID key, or a clock is wrong.");
}

/** Lets in those who may read a channel's reports: whoever sends for it, and the operator. */
export async function channelReader(context: Context, request: FastifyRequest, channel: Account): Promise<void> {
  if (!isOperator(context, request)) await channelAuthor(context, request, channel);
}

/** Lets in the same as {@link channelReader}, and says what they may learn of accounts. */
export async function insightOf(context: Context, request: FastifyRequest, channel: Account): Promise<Insight> {
  if (isOperator(context, request)) return "all";
  const author = await channelAuthor(context, request, channel);
  if ((await membershipOf(context.db, author, channel))?.role !== "owner") return "none";
  // With one broadcast, a key could test any list of addresses for subscribers.
  return author.key_id ? "named" : "all";
}

/** Lets in those who may learn whether an account subscribes: the owner, the owner's API keys, and the operator. */
export async function audienceReader(context: Context, request: FastifyRequest, channel: Account): Promise<Insight> {
  const insight = await insightOf(context, request, channel);
  if (insight !== "none") return insight;
  throw new Problem(403, "not-owner", "Only a channel's owner sees what became of a notification for each account.");
}
