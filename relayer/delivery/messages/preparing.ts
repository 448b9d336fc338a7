import { sql } from "kysely";
import { getAddress } from "viem";
import { rereadChains } from "../../chain/rereading.ts";
import type { Config } from "../../config/config.ts";
import type { Db } from "../../db/database.ts";
import { WEB_PUSH } from "../../destinations/destinations.ts";
import { readDigest, rescheduleDigests } from "../../destinations/digests.ts";
import { outsideQuietHours, rulingOn } from "../../destinations/rules.ts";
import type { DigestCursor, NoticeWords } from "../../destinations/tables.ts";
import { type InboxRow, inboxColumns, toInboxNotification } from "../../inbox/entry.ts";
import { now } from "../../support/time.ts";
import type { Content, Message } from "../../transports/message.ts";
import { channelIcon, isSuperseded, stillOwed } from "../owed.ts";
import { topicOf } from "../payload.ts";
import type { PushQueue } from "../queue.ts";
import type { RetryTask } from "../tasks.ts";
import { type Ending, endMessages, expired, mayBeShown, noteLeaving, taskOf, UNANSWERED } from "./endings.ts";
import type { Addressee, Waiting } from "./waiting.ts";

// A message may have waited for hours. Whether it still goes, and what it says, is decided when its turn has come.

export interface Preparer {
  config: Config;
  queue: PushQueue;
  inboxUrl: string;
  /** The transport can act on a withdrawal. */
  takesBack: boolean;
}

const REBUILD_WAIT_SECONDS = 60;

type Addressed = Waiting & { destination: Addressee };
type Notified = InboxRow & { channel_icon: string | null };
/** What a message says, or how it ends unsent. Nothing means that it has become pointless. */
type Decision = Content | Ending["result"];

/**
 * Gives what to send for those messages in `turn` that still go, and ends the others in the same transaction.
 * A notification that is dropped is often one of many, as after an unsubscribe. So its destination's messages in `behind`
 * are checked too, and need no turn each. All the messages are of one kind and one channel.
 */
export async function prepare(
  trx: Db,
  preparer: Preparer,
  { turn, behind }: { turn: Waiting[]; behind: Waiting[] },
): Promise<Map<Waiting, Message>> {
  const { ready, endings } = await sort(trx, preparer, turn);
  const dropping = new Set(endings.map(({ message }) => message.destination_id));
  const suspects = behind.filter(({ kind, destination_id }) => kind === "notification" && dropping.has(destination_id));
  endings.push(...(await sort(trx, preparer, suspects)).endings);

  const leaving = await noteLeaving(trx, [...ready.keys()]);
  await endMessages(trx, preparer.queue, endings);
  return new Map([...ready].filter(([message]) => leaving.has(message)));
}

async function sort(
  trx: Db,
  preparer: Preparer,
  all: Waiting[],
): Promise<{ ready: Map<Waiting, Message>; endings: Ending[] }> {
  const timely = all.filter((one): one is Addressed => one.destination !== null && one.until > now());
  const decisions = await decide(trx, preparer, timely);

  const [ready, endings] = [new Map<Waiting, Message>(), [] as Ending[]];
  for (const message of all) {
    const place = timely.indexOf(message as Addressed);
    const decision = place < 0 ? expired(message).result : decisions[place];
    if (decision && "kind" in decision) ready.set(message, envelop(preparer, message as Addressed, decision));
    else endings.push({ message, result: decision });
  }
  return { ready, endings };
}

function envelop({ inboxUrl }: Preparer, { key, until, destination }: Addressed, content: Content): Message {
  const { account, stop_token: token } = destination;
  const stopUrl = token ? `${inboxUrl.replace(/\/$/, "")}/v1/stop/${token}` : inboxUrl;
  return { ...content, key, account: getAddress(account), inboxUrl, stopUrl, ttl: until - now() };
}

async function decide(trx: Db, preparer: Preparer, messages: Addressed[]): Promise<Decision[]> {
  switch (messages[0]?.kind) {
    case "notification":
      return decideNotifications(trx, messages);
    case "withdrawal":
      return preparer.takesBack ? decideWithdrawals(trx, messages) : [];
    case "digest": {
      const decisions: Decision[] = [];
      for (const message of messages) decisions.push(await decideDigest(trx, preparer, message));
      return decisions;
    }
    case "proof":
      return messages.map(({ destination: { code } }) => (code ? { kind: "proof", code } : undefined));
    case "notice":
      return messages.map(({ content }) => ({ kind: "notice", ...(content as NoticeWords) }));
    default:
      return [];
  }
}

async function decideNotifications(trx: Db, messages: Addressed[]): Promise<Decision[]> {
  const owed = new Set((await stillOwed(trx, messages.map(taskOf) as [RetryTask])).map(({ task }) => task));
  const notifications = await notificationsOf(trx, messages);
  return messages.map(({ subject, destination: { rules } }, place) => {
    const row = notifications.get(subject);
    if (!row || !owed.has(place)) return undefined;
    const ruling = rules && rulingOn(rules, row, now());
    if (ruling) return ruling;
    const { urgency, silent } = row.content;
    const entry = toInboxNotification(row, false);
    return {
      kind: "notification",
      entry,
      urgency,
      silent,
      channelIcon: row.channel_icon ?? undefined,
      topic: topicOf(row),
    };
  });
}

async function decideWithdrawals(trx: Db, messages: Addressed[]): Promise<Decision[]> {
  const notifications = await notificationsOf(trx, messages);
  const given = (read: (message: Addressed) => string): string[] => messages.map(read);
  const { rows } = await sql<{ sent: boolean; receipt: string | null; superseded: boolean; timely: boolean }>`
    select coalesce(${mayBeShown("m")}, false) as sent, m.receipt, n.push_until > ${now()} as timely,
      ${isSuperseded(sql.ref("given.account"))} as superseded
    from unnest(
      ${given(({ subject }) => subject)}::text[], ${given(({ destination }) => destination.id)}::uuid[],
      ${given(({ destination }) => destination.account)}::text[]
    ) with ordinality given (id, device, account, place)
    left join lateral (select * from notifications where id = given.id offset 0) n on true
    left join lateral (
      select * from messages where destination_id = given.device and kind = 'notification' and subject = given.id offset 0
    ) m on true
    order by given.place`.execute(trx);

  return messages.map(({ subject, transport, reason, receipt }, place) => {
    const [row, original] = [notifications.get(subject), rows[place]];
    // In a browser it would take the place of the newer notification of its topic.
    const shown = transport === WEB_PUSH ? !original?.superseded : original?.sent;
    // One that has been tried may have worked. It is seen through, if the notification can then be sent again.
    const seenThrough = (reason !== null || receipt === UNANSWERED) && original?.timely;
    if (!row || !shown || (row.status === "accepted" && !seenThrough)) return undefined;
    const entry = toInboxNotification(row, false);
    return { kind: "withdrawal", entry, receipt: original?.receipt || undefined, topic: topicOf(row) };
  });
}

async function decideDigest(trx: Db, { config }: Preparer, { destination, content }: Addressed): Promise<Decision> {
  const at = now();
  // An inbox lacks what a rebuild has rewound until that has been read again.
  const reread = await rereadChains(trx);
  const wait = config.chains.some(({ chainId }) => reread.has(chainId)) ? REBUILD_WAIT_SECONDS : 0;
  const dueAt = outsideQuietHours(destination.rules ?? {}, at + wait);
  if (dueAt > at) {
    await rescheduleDigests(trx, destination, dueAt);
    return undefined;
  }
  const digest = await readDigest(trx, destination, content as DigestCursor);
  return digest.entries.length > 0 ? { kind: "digest", ...digest } : undefined;
}

async function notificationsOf(trx: Db, messages: Waiting[]): Promise<Map<string, Notified>> {
  const { rows } = await sql<Notified>`
    select ${inboxColumns}, (select ${channelIcon} from channels c where c.address = n.channel) as channel_icon
    from notifications n where n.id = any(${messages.map(({ subject }) => subject)}::text[]) and n.content is not null
  `.execute(trx);
  return new Map(rows.map((row) => [row.id, row]));
}
