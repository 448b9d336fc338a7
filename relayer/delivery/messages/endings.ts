import { type RawBuilder, sql } from "kysely";
import type { Db } from "../../db/database.ts";
import { json } from "../../db/rows.ts";
import { moveAddress, removeGone, WEB_PUSH } from "../../destinations/destinations.ts";
import type { Destination, MessageRow } from "../../destinations/tables.ts";
import type { Readable } from "../../notifications/tables.ts";
import { now } from "../../support/time.ts";
import type { SendResult } from "../../transports/transport.ts";
import { type Attempt, LONGEST_BACKOFF, recordAttempts } from "../outcomes.ts";
import type { PushQueue } from "../queue.ts";
import { writeReceipts } from "../receipts.ts";
import { messageOf, queueNotifications } from "../routing.ts";
import type { RetryTask } from "../tasks.ts";
import type { Waiting } from "./waiting.ts";

/** How a message leaves the queue. One with no result had become pointless. */
export interface Ending {
  message: Waiting;
  result?: Exclude<Attempt["result"], { outcome: "retry" | "held" }>;
}

/** What a service answered, and when, in milliseconds. */
export interface Answer {
  message: Waiting;
  result: SendResult;
  at: number;
}

type Change = Pick<MessageRow, "status"> & Partial<Pick<MessageRow, "due_ms" | "tried_ms" | "reason" | "receipt">>;

/** The `receipt` of a message that is in flight, or was at a crash. Its service may show it. */
export const UNANSWERED = "";

const NO_SUCH_ADDRESS = "The service says that this address does not exist, or does not want our messages.";

/** Whether the service of the message with this alias may show it. */
export function mayBeShown(message: string): RawBuilder<boolean> {
  return sql`(${sql.id(message)}.status || '' = 'sent' or ${sql.id(message)}.receipt = ${UNANSWERED})`;
}

/** A notification's message, as its delivery counts it. */
export function taskOf({ subject, destination_id, attempts }: Waiting): RetryTask {
  return { id: subject, kind: "retry", devices: [destination_id], attempt: attempts, delaySeconds: 0 };
}

export function expired(message: Waiting): Ending {
  return { message, result: { outcome: "expired", reason: message.reason ?? undefined } };
}

/** Notes that messages are about to leave, and gives those that may: the ones that still wait as they were read. */
export function noteLeaving(trx: Db, messages: Waiting[]): Promise<Set<Waiting>> {
  return change(trx, new Map(messages.map((message) => [message, { status: "waiting", receipt: UNANSWERED }])));
}

/** Ends messages that were not sent. */
export async function endMessages(trx: Db, queue: PushQueue, endings: Ending[]): Promise<void> {
  const changed = await change(trx, new Map(endings.map(({ message }) => [message, { status: "ended" }])));
  await recordEndings(
    trx,
    queue,
    endings.filter(({ message }) => changed.has(message)),
  );
}

/** Stores what services answered. A message that may yet succeed stays in the queue, until its time ends. */
export async function recordAnswers(
  trx: Db,
  { queue, retrySeconds }: { queue: PushQueue; retrySeconds: readonly number[] },
  answers: Answer[],
): Promise<void> {
  await updateDestinations(trx, answers);
  const changes = new Map<Waiting, Change>();
  const endings: Ending[] = [];
  for (const { message, result, at } of answers) {
    const tried = { tried_ms: at, reason: "reason" in result ? result.reason : null };
    if (result.outcome === "accepted" || result.outcome === "gone" || result.outcome === "rejected") {
      const sent = result.outcome === "accepted";
      changes.set(
        message,
        sent ? { ...tried, status: "sent", receipt: result.receipt } : { ...tried, status: "ended" },
      );
      endings.push({ message, result });
      continue;
    }
    const due_ms = at + Math.ceil(1000 * delayOf(result, message.attempts, retrySeconds));
    const inTime = due_ms < message.until * 1000;
    changes.set(message, { ...tried, due_ms, status: inTime ? "waiting" : "ended" });
    if (!inTime) endings.push({ message, result: { outcome: "expired", reason: tried.reason ?? undefined } });
  }

  const changed = await change(trx, changes);
  await recordEndings(
    trx,
    queue,
    endings.filter(({ message }) => changed.has(message)),
  );
}

/** In seconds. What is the service's or the operator's to mend is tried again soon, since a mended fault gives no sign. */
function delayOf(
  result: Extract<SendResult, { outcome: "retry" | "misconfigured" | "moved" }>,
  attempts: number,
  retrySeconds: readonly number[],
): number {
  if (result.outcome === "moved") return Math.min(attempts, LONGEST_BACKOFF.service);
  const backoff = Math.min(2 ** attempts, LONGEST_BACKOFF[result.scope]) * (0.5 + Math.random() / 2);
  if (result.outcome === "misconfigured") return backoff;
  if (result.retryAfterSeconds !== undefined) return Math.max(result.retryAfterSeconds, backoff);
  return result.scope === "service" ? backoff : (retrySeconds[attempts] ?? retrySeconds.at(-1) ?? backoff);
}

/** Gives the messages that it changed. One that was replaced or ended meanwhile is left alone. */
async function change(trx: Db, changes: Map<Waiting, Change>): Promise<Set<Waiting>> {
  if (changes.size === 0) return new Set();
  // The receipt was read before this try left, so a failure clears its own mark and keeps that of an earlier crash.
  const given = [...changes].map(([{ destination_id, kind, subject, key, receipt }, values]) => {
    return { destination_id, kind, subject, key, receipt, ...values };
  });
  const { rows } = await sql<{ serial: number }>`
    update messages m set status = c.status, due_ms = coalesce(c.due_ms, m.due_ms), receipt = c.receipt,
      tried_ms = coalesce(c.tried_ms, m.tried_ms), attempts = m.attempts + (c.tried_ms is not null)::int,
      reason = case when c.tried_ms is null then m.reason else c.reason end
    from jsonb_populate_recordset(null::messages, ${json(given)}) c
    where (m.destination_id, m.kind, m.subject) = (c.destination_id, c.kind, c.subject)
      and m.destination_id = any(${given.map(({ destination_id }) => destination_id)}::uuid[])
      and m.subject = any(${given.map(({ subject }) => subject)}::text[])
      and m.key = c.key and m.status || '' = 'waiting'
    returning m.serial`.execute(trx);
  const serials = new Set(rows.map(({ serial }) => serial));
  return new Set([...changes.keys()].filter(({ serial }) => serials.has(serial)));
}

/** An unproved destination stays, whatever the answer, so that whoever added it can read why no code came. */
async function updateDestinations(trx: Db, answers: Answer[]): Promise<void> {
  const gone: Destination[] = [];
  const problems: { id: string; problem: string | null }[] = [];
  for (const { message, result } of answers) {
    const { destination, transport } = message;
    if (!destination) continue;
    if (result.outcome === "moved") await moveAddress(trx, transport, destination.endpoint, result.to);
    else if (result.outcome === "gone" && destination.proved) gone.push(destination);
    // A browser's pushes do not come this way, so nothing would clear its problem.
    else if (transport !== WEB_PUSH) {
      const problem = result.outcome === "gone" ? NO_SUCH_ADDRESS : "reason" in result ? result.reason : null;
      if (problem !== destination.problem) problems.push({ id: destination.id, problem });
    }
  }
  await removeGone(trx, gone);
  if (problems.length === 0) return;
  await sql`
    update destinations d set problem = given.problem from jsonb_to_recordset(${json(problems)}) given (id uuid, problem text)
    where d.id = given.id and d.id = any(${problems.map(({ id }) => id)}::uuid[])`.execute(trx);
}

async function recordEndings(trx: Db, queue: PushQueue, endings: Ending[]): Promise<void> {
  const takenBack = endings.filter(
    ({ message, result }) => message.kind === "withdrawal" && result?.outcome === "accepted",
  );
  if (takenBack.length > 0) {
    await recordTakenBack(
      trx,
      takenBack.map(({ message }) => message),
    );
  }

  const notified = endings.filter(({ message }) => message.kind === "notification");
  if (notified.length === 0) return;
  const attempts = notified.flatMap(({ message, result }): Attempt[] => {
    const { destination: device, until: pushUntil } = message;
    return device && result ? [{ task: taskOf(message), device, pushUntil, result }] : [];
  });
  await recordAttempts(trx, queue, { before: notified.map(({ message }) => taskOf(message)), attempts });
}

/** These destinations no longer show their notifications, so each is owed it again, as a new message, if it returns. */
async function recordTakenBack(trx: Db, withdrawals: Waiting[]): Promise<void> {
  const ids = withdrawals.map(({ subject }) => subject);
  await sql`
    update messages set status = case status when 'sent' then 'ended' else status end, key = default, receipt = null
    where kind = 'notification' and ${mayBeShown("messages")} and (destination_id, subject) in (
      select * from unnest(${withdrawals.map(({ destination_id }) => destination_id)}::uuid[], ${ids}::text[]))`.execute(
    trx,
  );

  // Read only now: fan-out that came earlier took these to have been sent, and what comes later waits for this commit.
  const { rows: returned } = await sql<Readable & { push_until: number }>`
    select * from notifications where id = any(${ids}::text[]) and status = 'accepted' and push_until > ${now()}
  `.execute(trx);
  const again = withdrawals.flatMap(({ subject, destination }) => {
    const sent = returned.find(({ id }) => id === subject);
    return sent && destination ? [messageOf(sent, destination, sent.push_until)] : [];
  });
  await queueNotifications(trx, again);
  await writeReceipts(
    trx,
    withdrawals.flatMap(({ subject: id, transport, destination }) =>
      destination
        ? [{ id, transport, account: destination.account, device: destination.id, outcome: "withdrawn" }]
        : [],
    ),
  );
}
