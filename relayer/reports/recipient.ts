import { sql } from "kysely";
import { getAddress } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { Delivery, RecipientPage, RecipientReport } from "../../sdk/api-types.ts";
import type { Db } from "../db/database.ts";
import { lacksReceipts } from "../delivery/receipts.ts";
import type { NotificationRow } from "../notifications/tables.ts";
import { now, toIsoTime } from "../support/time.ts";
import { factsOf, type Question, type RecipientFacts } from "./recipient-facts.ts";
import { type Pushes, pushesTo } from "./recipient-pushes.ts";

// Why did an account get a notification, or not? What is recorded of its pushes comes first, and the rules explain the rest.

type Answer = RecipientReport & Pick<Question, "id">;
type Verdict = Pick<RecipientReport, "verdict" | "message">;

interface Sent extends NotificationRow {
  /** Its TTL had not ended when it was accepted. */
  pushed: boolean;
  lacksReceipts: boolean;
}

/** The one of an account's deliveries that comes first here gives the verdict. */
const TELLING: Delivery["status"][] = [
  "delivered",
  "waiting",
  "deferred",
  "refused",
  "expired",
  "superseded",
  "filtered",
  "withdrawn",
  "gone",
];

/** The reports of some accounts, in the order given. */
export function recipientReports(db: Db, id: string, accounts: Account[]): Promise<RecipientReport[]> {
  return answerEach(
    db,
    accounts.map((account) => ({ id, account })),
  );
}

/** A report for each question, in the same order, or none if its notification has been pruned. */
export async function answerEach(db: Db, questions: Question[]): Promise<Answer[]> {
  if (questions.length === 0) return [];
  const read = async (trx: Db): Promise<Answer[]> => {
    const facts = await factsOf(trx, questions);
    const byNotification = Map.groupBy(facts, ({ id }) => id);
    const { rows } = await sql<Omit<Sent, "lacksReceipts"> & { open: boolean; answered: boolean }>`
      select n.*, d.gone is not null as pushed, coalesce(d.open_jobs > 0, false) as open,
        coalesce(d.accepted + d.gone > 0, false) as answered
      from unnest(${[...byNotification.keys()]}::text[]) wanted
      cross join lateral (select * from notifications where id = wanted offset 0) n
      left join lateral (select * from deliveries where notification_id = n.id offset 0) d on true`.execute(trx);

    const reports = new Map<RecipientFacts, Answer>();
    for (const row of rows) {
      const own = byNotification.get(row.id) ?? [];
      const sent = { ...row, lacksReceipts: row.answered && (await lacksReceipts(trx, row.id)) };
      const pushesOf = await pushesTo(
        trx,
        sent,
        own.map(({ account }) => account),
      );
      for (const one of own) reports.set(one, { id: row.id, ...reportOf(sent, one, pushesOf(one.account)) });
    }
    return facts.flatMap((one) => reports.get(one) ?? []);
  };
  // One snapshot, since a push leaves the queue and gets its receipt in one commit.
  return db.isTransaction ? read(db) : db.transaction().setIsolationLevel("repeatable read").execute(read);
}

/** The reports of the accounts that a notification names. */
export async function listRecipients(
  db: Db,
  id: string,
  { limit, cursor }: { limit: number; cursor?: Account },
): Promise<RecipientPage> {
  const named = await db
    .selectFrom("recipients")
    .select("account")
    .where("notification_id", "=", id)
    .where(sql<boolean>`account > ${cursor ?? ""}`)
    .orderBy("account")
    .limit(limit + 1)
    .execute();
  const accounts = named.slice(0, limit).map(({ account }) => account);
  const recipients = await recipientReports(db, id, accounts);
  return { recipients, next: (named.length > limit && recipients.at(-1)?.account) || null };
}

function reportOf(sent: Sent, facts: RecipientFacts, { ended, queued }: Pushes): RecipientReport {
  const addressed = sent.status === "accepted" && facts.named;
  const inAudience = addressed && facts.was_subscribed && facts.wanted;
  const mayBePushed = inAudience && facts.still_subscribed && facts.still_wanted;
  const deliveries = [...new Map([...ended, ...(mayBePushed ? queued : [])]).values()].sort(
    (a, b) => TELLING.indexOf(a.status) - TELLING.indexOf(b.status),
  );

  const [telling] = deliveries;
  const verdict =
    telling?.status === "delivered"
      ? byDelivery(telling)
      : (notSent(sent, facts) ??
        notInAudience(sent, facts) ??
        (telling ? byDelivery(telling) : notPushed(sent, facts)));
  const inbox = inAudience && (sent.expires_at === null || sent.expires_at > now());
  return { account: getAddress(facts.account), ...verdict, inbox, deliveries };
}

function byDelivery({ status, at, reason, retryAt }: Delivery): Verdict {
  const why = reason ? `: ${reason.replace(/\.?$/, ".")}` : ".";
  switch (status) {
    case "delivered":
      return { verdict: status, message: `Delivered at ${at}.` };
    case "waiting": {
      const message = reason ? `It is held back${why}` : "It is queued, or being sent.";
      return { verdict: status, message: retryAt ? `${message} The next try is at ${retryAt}.` : message };
    }
    case "refused":
      return { verdict: status, message: `The service refused it${why}` };
    case "expired":
      return { verdict: status, message: `It could not be delivered within its TTL${why}` };
    case "superseded":
      return { verdict: status, message: "A newer notification with the same topic replaced it before it was pushed." };
    case "filtered":
      return { verdict: status, message: `The account's rules kept it out${why}` };
    case "deferred":
      return { verdict: status, message: `It was left to a digest of what was still unread${why}` };
    case "withdrawn":
      return {
        verdict: "expired",
        message: "It was taken back after a reorg, and returned too late to be sent again.",
      };
    case "gone":
      return {
        verdict: "no-device",
        message: "The service said that the account's device is gone, so it was removed.",
      };
  }
}

function notSent({ status, reason, at }: Sent, { named }: RecipientFacts): Verdict | undefined {
  if (status === "pending") return { verdict: "waiting", message: reason ?? "It waits for its document on IPFS." };
  if (status !== "accepted" && status !== "scheduled") {
    return { verdict: "not-sent", message: `The notification was ${status}.${reason ? ` ${reason}` : ""}` };
  }
  if (!named) return { verdict: "not-named", message: "The notification is for other accounts." };
  return status === "scheduled" ? { verdict: "waiting", message: `It is scheduled for ${toIsoTime(at)}.` } : undefined;
}

function notInAudience(sent: Sent, facts: RecipientFacts): Verdict | undefined {
  const { left_before, joined_after } = facts;
  if (!facts.was_subscribed) {
    const sentences = [
      left_before === null
        ? "The account had not subscribed when this was sent."
        : `The account had unsubscribed, at ${toIsoTime(left_before)}.`,
      ...(joined_after === null ? [] : [`It subscribed afterwards, at ${toIsoTime(joined_after)}.`]),
    ];
    return { verdict: "not-subscribed", message: sentences.join(" ") };
  }
  return facts.wanted ? undefined : { verdict: "filtered", message: `${settingOf(sent)} kept it out.` };
}

/** For an account of the audience that no push was made for. */
function notPushed(sent: Sent, facts: RecipientFacts): Verdict {
  const { at, pushed, push_until: pushUntil } = sent;
  const { device_since: deviceSince, left_after: left } = facts;
  if (sent.lacksReceipts) {
    return { verdict: "unknown", message: "It was pushed by an older version, which kept no record for each account." };
  }
  if (!pushed) return { verdict: "expired", message: "Its TTL had ended before the relayer could accept it." };

  if (deviceSince !== null && deviceSince <= at) {
    if (left !== null && left <= (pushUntil ?? at)) {
      return { verdict: "not-subscribed", message: `The account unsubscribed at ${toIsoTime(left)}, before its push.` };
    }
    if (!facts.still_wanted) {
      return { verdict: "filtered", message: `${settingOf(sent)} was changed before the push, and kept it out.` };
    }
    if (facts.replaced) return byDelivery({ transport: "webpush", status: "superseded" });
    if (deviceSince < at && (pushUntil ?? at) <= now()) return byDelivery({ transport: "webpush", status: "expired" });
  }
  return { verdict: "no-device", message: "The account had no device to push to." };
}

function settingOf({ filter }: Sent): string {
  return `The account's setting ${(filter?.index ?? 0) + 1}`;
}
