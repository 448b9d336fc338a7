import { type Expression, type RawBuilder, sql } from "kysely";
import type { NotificationContent } from "../../sdk/notification.ts";
import { type ChannelSetting, letsThrough } from "../../sdk/settings.ts";
import { latestEvents } from "./latest.ts";
import { eventsBefore, wasSubscribed } from "./subscriptions.ts";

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

/** Whether an account's choices let a notification through: `letsThrough` in SQL, for the row with that alias. */
export function wants(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  const filter = sql`${sql.id(notification)}.filter`;
  const value = sql`(${filter}->>'value')::numeric`;
  const chosen = latestEvents("choice_events", { where: eventsBefore(notification, sql`e.account = ${account}`) });
  return sql`(${filter} is null or coalesce((
    select (choice->>'enabled')::boolean
      and coalesce(${value} >= coalesce(choice->>'value', choice->>'low')::numeric, true)
      and coalesce(${value} <= (choice->>'high')::numeric, true)
    from (select choices, choices->(${filter}->>'index')::int as choice from (${chosen}) latest) latest_choice
    where jsonb_array_length(choices) = (${filter}->>'count')::int and choice->'kind' = ${filter}->'kind'
  ), (${filter}->>'byDefault')::boolean))`;
}

/** Whether an account was subscribed when a notification was sent, and wanted its category. */
export function inAudience(account: Expression<unknown>, notification: string): RawBuilder<boolean> {
  return sql`(${wasSubscribed(account, notification)} and ${wants(account, notification)})`;
}
