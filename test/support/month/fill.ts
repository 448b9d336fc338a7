import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import { keccak256, toHex } from "viem";
import type { PushService } from "../../../devnet/push-service/index.ts";
import type { Config } from "../../../relayer/config/config.ts";
import type { HistoryWriter } from "../../../relayer/db/history-lock.ts";
import { json, rows } from "../../../relayer/db/rows.ts";
import { type Receipt, writeReceipts } from "../../../relayer/delivery/receipts.ts";
import { recordArrivals } from "../../../relayer/inbox/arrivals.ts";
import { readDraft } from "../../../relayer/notifications/draft.ts";
import { notificationId, type Submission } from "../../../relayer/notifications/resolve.ts";
import { storeNotifications } from "../../../relayer/notifications/store.ts";
import { inAudience } from "../../../relayer/registry/audience.ts";
import { noFacts, storeFacts } from "../../../relayer/registry/facts.ts";
import { offChainPositions } from "../../../relayer/registry/off-chain.ts";
import { DAY, now } from "../../../relayer/support/time.ts";
import type { Account } from "../../../sdk/address.ts";
import { channels, type Person, peopleOf } from "./cast.ts";
import { type Line, scriptOf } from "./script.ts";

interface Parts {
  config: Config;
  pushService: PushService;
  vapidPublicKey: string;
}

type Browser = Person["devices"][number] & { id: string; account: Account };

/** Writes the month as the relayer would have stored it. Its browsers are real ones of the push service. */
export async function fill(trx: HistoryWriter, parts: Parts, subscribers: number): Promise<Person[]> {
  const end = now();
  const people = peopleOf(subscribers, end);
  const lines = scriptOf(people, end);
  await subscribe(trx, people);
  const browsers = await register(trx, parts, people);
  const sent = await send(trx, parts.config, lines);
  await push(trx, sent, browsers);
  await countReach(trx, people, end);
  await sql`
    insert into read_watermarks select ${people[0].account}, 'inbox', '', max(seq) from arrivals where at < ${end - 2 * DAY}
  `.execute(trx);
  return people;
}

async function subscribe(trx: HistoryWriter, people: Person[]): Promise<void> {
  const moves = people.flatMap(({ account, joined, left, mutedNews }) =>
    Object.entries(joined).flatMap(([name, at]) => {
      const event = { account, channel: channels[name].address, rank: 0 };
      const joining = { ...event, at, subscribed: true, muted: mutedNews && name === "lending" };
      return left ? [joining, { ...event, at: left, subscribed: false, muted: false }] : [joining];
    }),
  );
  const positions = await offChainPositions(
    trx,
    moves.map(({ channel }) => channel),
  );
  const events = moves.map((move, index) => ({ ...positions[index], ...move, tolerance: 0 }));
  const choices = [
    { kind: "boolean", enabled: false },
    { kind: "slider", enabled: true, value: 10 },
  ] as const;
  const choice_events = events.flatMap((event) => (event.muted ? { ...event, choices: [...choices] } : []));
  await storeFacts(trx, { ...noFacts(), subscription_events: events, choice_events });
}

async function register(trx: HistoryWriter, parts: Parts, people: Person[]): Promise<Browser[]> {
  const browsers = people.flatMap(({ account, joined, devices }) =>
    devices.map((device) => {
      const { endpoint, keys } = parts.pushService.createDevice(parts.vapidPublicKey).subscription;
      const since = Object.values(joined)[0] ?? now();
      return { ...device, id: randomUUID(), account, endpoint, ...keys, added_at: new Date(since * 1000) };
    }),
  );
  await sql`
    insert into destinations (id, account, sign_in, endpoint, p256dh, auth, vapid_public_key, label, added_at)
    select id, account, '', endpoint, p256dh, auth, ${parts.vapidPublicKey}, 'Chrome on Android', added_at
    from ${rows("destinations", browsers)}`.execute(trx);
  return browsers;
}

async function send(trx: HistoryWriter, config: Config, lines: Line[]): Promise<Map<string, Line>> {
  const keys = new Map<Account, string>();
  for (const { address: channel } of Object.values(channels)) {
    const key = { key_hash: channel, channel, name: "Backend", account: channel, created_at: now() - 30 * DAY };
    const { id } = await trx
      .insertInto("api_keys")
      .values({ ...key, grants: json([]) })
      .returning("id")
      .executeTakeFirstOrThrow();
    keys.set(channel, id);
  }
  const positions = await offChainPositions(
    trx,
    lines.map(({ channel }) => channels[channel].address),
  );
  const submissions = lines.map(({ channel, at, by, notification, refusal }, index): Submission => {
    const sender = channels[channel].address;
    const id = notificationId("month", index);
    return {
      ...positions[index],
      id,
      at,
      sender,
      origin: by === "trigger" ? "trigger" : "api",
      author: { account: sender, wallet_chain_id: null, key_id: by === "key" ? keys.get(sender) : undefined },
      created_at: Math.min(at, now()),
      transaction_hash: by === "trigger" ? keccak256(toHex(id)) : null,
      source_chain_id: by === "trigger" ? (config.chains[0]?.chainId ?? 8453) : null,
      resolved: refusal ? { refusal } : { ...readDraft(notification, config.limits), scheduled: at > now() },
    };
  });
  const stored = await storeNotifications(trx, submissions, config);
  await recordArrivals(
    trx,
    stored.filter(({ status }) => status === "accepted"),
  );
  await sql`
    insert into trigger_effects (trigger, chain_id, seq, at, channel, notification_id)
    select 'health-factor', chain_id, seq, at, channel, id from notifications where origin = 'trigger'`.execute(trx);
  return new Map(submissions.map(({ id }, index) => [id, lines[index]]));
}

async function push(trx: HistoryWriter, sent: Map<string, Line>, browsers: Browser[]): Promise<void> {
  const { rows: due } = await sql<{ id: string; device: string }>`
    select n.id, d.id as device from notifications n, lateral (
      select id, account from destinations where n.type = 'broadcast'
      union all select d.id, account from recipients join destinations d using (account) where notification_id = n.id
      offset 0
    ) d where n.id = any(${[...sent.keys()]}::text[]) and n.status = 'accepted' and ${inAudience(sql.ref("d.account"), "n")}
  `.execute(trx);

  const byId = new Map(browsers.map((browser) => [browser.id, browser]));
  const receipts = due.map(({ id, device }): Receipt & { service: string } => {
    const { account, service, refusing } = byId.get(device) as Browser;
    const one = { id, account, device, service, transport: "webpush" };
    if (refusing) return { ...one, outcome: "rejected", reason: "HTTP 403: VapidPkHashMismatch" };
    if (service === sent.get(id)?.outage)
      return { ...one, outcome: "expired", reason: "HTTP 503: Service Unavailable" };
    return { ...one, outcome: "accepted" };
  });
  const accepted = Map.groupBy(
    receipts.filter(({ outcome }) => outcome === "accepted"),
    ({ id }) => id,
  );
  const deliveries = [...sent]
    .filter(([, { at, refusal }]) => !refusal && at <= now())
    .map(([id]) => ({ notification_id: id, accepted: accepted.get(id)?.length ?? 0 }));
  const failed = receipts.flatMap(({ id, device, reason, service }) =>
    reason ? { notification_id: id, device_id: device, reason, service, failed_at: sent.get(id)?.at } : [],
  );

  await sql`
    insert into deliveries (notification_id, accepted) select notification_id, accepted from ${rows("deliveries", deliveries)}
  `.execute(trx);
  await sql`insert into failed_pushes select * from ${rows("failed_pushes", failed)}`.execute(trx);
  await writeReceipts(trx, receipts);
  await sql`
    update receipts set at_ms = n.at * 1000 + 1200 from notifications n
    where n.id = notification_id and n.id = any(${[...sent.keys()]}::text[])`.execute(trx);
}

async function countReach(trx: HistoryWriter, people: Person[], end: number): Promise<void> {
  const counts = Object.entries(channels).flatMap(([name, { address: channel }]) =>
    Array.from({ length: 30 }, (_, back) => {
      const day = Math.floor(end / DAY) - 1 - back;
      const at = (day + 1) * DAY - 1;
      const members = people.filter(({ joined, left = end }) => joined[name] <= at && left > at);
      const reachable = members.filter(({ devices }) => devices.length > 0).length;
      return { channel, day, subscribers: members.length, reachable, counted_at: at };
    }),
  );
  await sql`insert into reach_counts select * from ${rows("reach_counts", counts)}`.execute(trx);
}
