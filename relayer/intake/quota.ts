import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import { type Limits, quotaOf } from "../config/limits.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { deleteBatch, type Prune } from "../db/prune.ts";
import { rows } from "../db/rows.ts";
import type { Draft } from "../notifications/draft.ts";
import { Problem } from "../support/problem.ts";
import { DAY, now } from "../support/time.ts";

/** What a channel sent through the API in one hour. It counts until a day after the last of it. */
interface SendCount extends Cost {
  channel: Account;
  hour: number;
  last_at: number;
}

declare module "../db/database.ts" {
  interface Tables {
    send_counts: SendCount;
  }
}

interface Cost {
  sends: number;
  recipients: number;
}

export interface Quota {
  /** Why these drafts do not fit, if they do not. */
  refusal(channel: Account, drafts: Draft[]): Problem | undefined;
  spend(channel: Account, draft: Draft): void;
  /** Stores what was spent. */
  save(trx: HistoryWriter): Promise<void>;
}

const WORDS = { sends: "send %d notifications", recipients: "name %d recipients" };

export const pruneSendCounts: Prune = (db) => deleteBatch(db, "send_counts", sql`last_at < ${now() - DAY}`);

export async function loadQuota(db: Db, limits: Limits, channels: Account[]): Promise<Quota> {
  const at = now();
  const stored = await db
    .selectFrom("send_counts")
    .selectAll()
    .where(sql<boolean>`channel = any(${[...new Set(channels)]}::text[]) and last_at > ${at - DAY}`)
    .orderBy("hour")
    .execute();
  const earlier = Map.groupBy(stored, ({ channel }) => channel);
  const spent = new Map<Account, SendCount>();

  return {
    refusal(channel, drafts) {
      const counts = [earlier.get(channel) ?? [], spent.get(channel) ?? []].flat();
      const [quota, cost] = [quotaOf(limits, channel), costOf(drafts)];
      const [longest] = (["sends", "recipients"] as const)
        .map((kind) => ({ kind, wait: secondsUntilRoom(counts, kind, quota[kind] - cost[kind], at) }))
        .sort((a, b) => b.wait - a.wait);
      if (!longest?.wait) return undefined;
      const { kind, wait } = longest;
      const limit = `The channel may ${WORDS[kind].replace("%d", String(quota[kind]))} in 24 hours`;
      const advice = cost[kind] > quota[kind] ? `, and this request has ${cost[kind]}.` : `. Try again in ${wait} s.`;
      return new Problem(429, "send-quota-spent", limit + advice, wait);
    },
    spend(channel, draft) {
      const count = spent.get(channel) ?? {
        channel,
        hour: Math.floor(at / 3600),
        last_at: at,
        sends: 0,
        recipients: 0,
      };
      spent.set(channel, count);
      count.sends++;
      count.recipients += draft.notification.recipients.length;
    },
    async save(trx) {
      if (spent.size === 0) return;
      await sql`
        insert into send_counts as c select * from ${rows("send_counts", [...spent.values()])}
        on conflict (channel, hour) do update set last_at = excluded.last_at, sends = c.sends + excluded.sends,
          recipients = c.recipients + excluded.recipients`.execute(trx);
    },
  };
}

function costOf(drafts: Draft[]): Cost {
  const recipients = drafts.reduce((sum, { notification }) => sum + notification.recipients.length, 0);
  return { sends: drafts.length, recipients };
}

/** How long until the counts come to no more than `room`. */
function secondsUntilRoom(counts: SendCount[], kind: keyof Cost, room: number, at: number): number {
  if (room < 0) return DAY;
  let kept = 0;
  const last = counts.findLast((count) => {
    kept += count[kind];
    return kept > room;
  });
  return last ? last.last_at + DAY - at : 0;
}
