import { type Expression, type RawBuilder, sql } from "kysely";
import type { NotificationContent } from "../../sdk/notification.ts";
import { type ChannelSetting, letsThrough } from "../../sdk/settings.ts";
import { latestEvents } from "./latest.ts";
import { eventsBefore, eventsMaybeBefore, isStillSubscribed, wasSubscribed } from "./subscriptions.ts";

/** What a notification's category asks of a subscriber's choices, given the channel's settings when it was sent. */
export interface Filter {
  /** From zero. */
  index: number;
  /** How many settings there were. Choices made for another number of them are ignored. */
  count: number;
  kind: ChannelSetting["kind"];
  value?: number;
  /** Whether a subscriber who chose nothing gets it. */
  byDefault: boolean;
}

/** Null if the notification has no category, or one that the channel does not. */
export function filterFor(
  settings: ChannelSetting[],
  { category, value }: Pick<NotificationContent, "category" | "value">,
): Filter | null {
  const index = (category ?? 0) - 1;
  const setting = settings[index];
  if (!setting) return null;
  const filter = { index, count: settings.length, kind: setting.kind, byDefault: letsThrough(setting, value) };
  return value === undefined ? filter : { ...filter, value };
}

/** Whether an account's choices let a notification through, for the row with that alias. */
export function wants(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  const [filter, own] = [sql`${sql.id(notification)}.filter`, sql`e.account = ${account}`];
  return sql`(${filter} is null
    or coalesce(${lastChoiceAllows(eventsBefore(notification, own), notification)}, (${filter}->>'byDefault')::boolean)
    or coalesce(${lastChoiceAllows(eventsMaybeBefore(notification, own), notification)}, false))`;
}

/** Whether they do, and the account has not turned the category off since. */
export function stillWants(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  const n = sql.id(notification);
  const latest = lastChoiceAllows(sql`e.channel = ${n}.channel and e.account = ${account}`, notification);
  return sql`(${n}.filter is null or (${wants(account, notification)} and coalesce(${latest}, true)))`;
}

/** `letsThrough` in SQL, for the latest of the choice events `e` that meet a condition. Null if none applies. */
function lastChoiceAllows(where: RawBuilder<unknown>, notification: string): RawBuilder<boolean | null> {
  const filter = sql`${sql.id(notification)}.filter`;
  const value = sql`(${filter}->>'value')::numeric`;
  const chosen = latestEvents("choice_events", { where });
  return sql`(
    select (choice->>'enabled')::boolean
      and coalesce(${value} >= coalesce(choice->>'value', choice->>'low')::numeric, true)
      and coalesce(${value} <= (choice->>'high')::numeric, true)
    from (select choices, choices->(${filter}->>'index')::int as choice from (${chosen}) latest) latest_choice
    where jsonb_array_length(choices) = (${filter}->>'count')::int and choice->'kind' = ${filter}->'kind')`;
}

/** Whether a notification is in an account's inbox: it was subscribed when that was sent, and wanted its category. */
export function inAudience(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  return sql`(${wasSubscribed(account, notification)} and ${wants(account, notification)})`;
}

/** Whether it may be pushed too: the account's latest known word, whenever it is stamped, does not say otherwise. */
export function mayBePushed(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  return sql`(${isStillSubscribed(account, notification)} and ${wasSubscribed(account, notification)}
    and ${stillWants(account, notification)})`;
}
