import { sql } from "kysely";
import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import { ALL_ACCOUNTS, pageBoundaries } from "../registry/subscriptions.ts";
import type { PlanTask, PushTask } from "./tasks.ts";

const PAGE_SIZE = 500;
const PAGES_PER_PLAN = 20;

/** Cuts the next stretch of an audience into pages, which any worker can take. A last task plans the rest. */
export async function planPages(db: Db, from: PlanTask): Promise<PushTask[]> {
  const { id } = from;
  const found = await db
    .selectFrom("notifications")
    .select(["channel", "type"])
    .where((row) => row.and({ id, status: "accepted" }))
    .executeTakeFirst();
  if (!found) return [];
  const { channel, type } = found;
  const boundaries =
    type === "broadcast"
      ? await pageBoundaries(db, channel, { after: from.after, pageSize: PAGE_SIZE, pages: PAGES_PER_PLAN })
      : await recipientBoundaries(db, id, from.after);

  const edges = [from.after, ...boundaries];
  return edges.map((after, index): PushTask => {
    const page = from.page + index;
    const through = edges[index + 1];
    if (through === undefined && index > 0) return { id, kind: "plan", after, page: page - 1 };
    return { id, kind: "page", range: { after, through: through ?? ALL_ACCOUNTS.through }, page };
  });
}

async function recipientBoundaries(db: Db, id: string, after: string): Promise<Account[]> {
  const { rows } = await sql<{ account: Account }>`
    select account from (
      select account, row_number() over (order by account) as place from recipients
      where notification_id = ${id} and account > ${after}
    ) numbered where place % ${PAGE_SIZE} = 0 order by account`.execute(db);
  return rows.map(({ account }) => account);
}
