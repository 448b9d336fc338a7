import { type RawBuilder, sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import { FormatError, quote } from "../../sdk/format-error.ts";
import { type ChannelSetting, decodeChoices, type SettingChoice } from "../../sdk/settings.ts";
import { type Fields, parseFields } from "../../sdk/text.ts";
import type { ApiContext } from "../api/context.ts";
import { catchUp } from "../chain/followed.ts";
import type { Db } from "../db/database.ts";
import { changeSubscription, type SubscriptionChange } from "../intake/subscribing.ts";
import { knownChannel } from "../registry/directory.ts";
import { subscriptionsOf } from "../registry/subscribers.ts";
import { Problem } from "../support/problem.ts";
import { now } from "../support/time.ts";
import { type Caip, channelAt, domainsFor, readCaip } from "./addresses.ts";
import { type Signed, verifyText, verifyTypedData } from "./proofs.ts";
import { FRESH_FOR } from "./retention.ts";

interface SubscriptionRequest {
  action: "Subscribe" | "Unsubscribe";
  path: Caip;
  verificationProof: string;
  /** JSON text, or an object in the oldest form. */
  message: string | Fields;
}

export async function applySubscription(context: ApiContext, request: SubscriptionRequest): Promise<void> {
  const { db, config, chains } = context;
  const { signed, userSetting } = await verifyRequest(context, request);
  await catchUp(chains);

  const channel = await channelAt(db, config, request.path);
  const { settings } = await knownChannel(db, channel);
  const change = { channel, account: signed.signer, subscribed: request.action === "Subscribe" };
  if (await isRepeat(db, change, signed)) return;
  await changeSubscription(context, { ...change, choices: readChoices(userSetting, settings) });
  await remember(db, change, signed);
}

async function verifyRequest(
  { db, config }: ApiContext,
  { action, path, verificationProof, message }: SubscriptionRequest,
): Promise<{ signed: Signed; userSetting?: unknown }> {
  const fields = typeof message === "string" ? parseFields(message, "message") : message;
  const channel = readCaip(String(fields.channel)).address;
  if (fields.action !== action || channel !== path.address) {
    const signedFor = `${quote(fields.action)} on ${channel}`;
    throw new Problem(
      403,
      "proof-mismatch",
      `The message says ${signedFor}, and the path ${action} on ${path.address}.`,
    );
  }

  const role = action === "Subscribe" ? "subscriber" : "unsubscriber";
  const account = readCaip(String(fields[role])).address;
  const expected = { signers: [account], domains: domainsFor(config, path.chainId) };
  if (typeof message === "string") {
    return { signed: await verifyText(db, verificationProof, message, expected), userSetting: fields.userSetting };
  }

  const members = [
    { name: "channel", type: "address" },
    { name: role, type: "address" },
    { name: "action", type: "string" },
  ];
  const typed = { types: { [action]: members }, primaryType: action, message: { channel, [role]: account, action } };
  return { signed: await verifyTypedData(verificationProof, typed, expected) };
}

/** The settings that a short list does not reach keep their defaults. */
function readChoices(text: unknown, settings: ChannelSetting[]): SettingChoice[] | undefined {
  const choices = typeof text === "string" ? decodeChoices(text) : [];
  if (choices.length === 0) return undefined;
  if (choices.length > settings.length) {
    throw new FormatError(`userSetting has ${choices.length} settings, and the channel has ${settings.length}.`);
  }
  return settings.map((setting, index) => {
    // The SDK writes a slider or a range as a boolean when it is given no value.
    const choice: SettingChoice = choices[index] ?? { kind: "boolean", enabled: setting.enabled };
    if (choice.kind !== "boolean" || setting.kind === "boolean") return choice;
    const { enabled } = choice;
    return setting.kind === "slider"
      ? { kind: "slider", enabled, value: setting.value }
      : { kind: "range", enabled, low: setting.low, high: setting.high };
  });
}

/**
 * Whether a proof only asks again for what it has just brought about. Throws if it would undo something newer.
 *
 * A dated proof counts once. A wallet signs the same bytes each time, so its proof must count again, or nobody could
 * subscribe twice. That ends once the account has changed this subscription in a way that cannot be replayed.
 */
async function isRepeat(db: Db, change: SubscriptionChange, { digest, signedAt }: Signed): Promise<boolean> {
  const { channel, account } = change;
  const used = await db
    .selectFrom("push_subscription_proofs")
    .selectAll()
    .select(sql<boolean>`event <> ${latestEvent(change)}`.as("overtaken"))
    .where((where) => where.and({ channel, account }))
    .orderBy("seq", "desc")
    .execute();
  const [last] = used;
  if (!last) return false;

  const subscribed = (await subscriptionsOf(db, account, channel)).length > 0;
  const seen = used.some((proof) => proof.digest === digest);
  const changedElsewhere = subscribed !== last.subscribed || last.overtaken;
  const replayed =
    signedAt === null
      ? seen && (last.signed_at !== null || changedElsewhere)
      : seen || used.some((proof) => (proof.signed_at ?? 0) > signedAt);
  if (!replayed) return false;
  if (subscribed === change.subscribed && (last.digest === digest || !subscribed)) return true;
  const advice = "Sign a new one with PushAPI, or use Belfry's own API.";
  throw new Problem(409, "proof-used", `This subscription has changed since this proof was made. ${advice}`);
}

/** Names the last thing that an account did to its subscription or its settings, by whatever road. */
function latestEvent({ channel, account }: { channel: Account; account: Account }): RawBuilder<string> {
  const own = sql`channel = ${channel} and account = ${account}`;
  return sql`(
    select chain_id || '/' || seq from (
      select at, rank, chain_id, seq from subscription_events where ${own}
      union all select at, rank, chain_id, seq from choice_events where ${own}
    ) events order by at desc, rank desc, seq desc limit 1)`;
}

async function remember(
  db: Db,
  change: { channel: Account; account: Account; subscribed: boolean },
  { digest, signedAt }: Signed,
): Promise<void> {
  const { channel, account } = change;
  await db
    .insertInto("push_subscription_proofs")
    .values({ ...change, digest, signed_at: signedAt, event: latestEvent(change) })
    .onConflict((conflict) =>
      conflict.column("digest").doUpdateSet({ seq: sql`excluded.seq`, event: sql`excluded.event` }),
    )
    .execute();
  // Their dates refuse these by now.
  await db
    .deleteFrom("push_subscription_proofs")
    .where((where) => where.and({ channel, account }))
    .where("signed_at", "<", now() - 2 * FRESH_FOR)
    .execute();
}
