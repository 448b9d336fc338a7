const served = [
  `create table served (
    notification_id text collate "C" not null,
    job uuid not null,
    first address,
    last address,
    accounts text[] collate "C",
    until bigint not null,
    primary key (notification_id, job)
  )`,
  "create index on served (until)",
  // A withdrawn notification had its audience noted. If some of its tasks were set aside, who was served is not known,
  // and on its return it goes to all.
  `insert into served
  select a.notification_id, gen_random_uuid(), '', '~', a.audience, n.push_until
  from absences a join notifications n on n.id = a.notification_id join deliveries d using (notification_id)
  where d.parked = '[]'`,
  // One that has been pushed was served to those who were subscribed when it was sent.
  `insert into served
  select id, gen_random_uuid(), min(account), max(account), array_agg(account::text), push_until from (
    select n.id, n.push_until, named.account, row_number() over (partition by n.id order by named.account) as place
    from notifications n join deliveries d on d.notification_id = n.id, lateral (
      select account from recipients where notification_id = n.id
      union select account from subscription_events where n.type = 'broadcast' and channel = n.channel
    ) named
    where n.status = 'accepted' and d.open_jobs = 0 and d.accepted > 0 and n.push_until > extract(epoch from now())
      and exists (select from devices where account = named.account) and (
        select subscribed from subscription_events e
        where e.channel = n.channel and e.account = named.account and e.at <= n.at
          and (e.at < n.at or e.chain_id <> n.chain_id or e.seq < n.seq)
        order by e.at desc, e.rank desc, e.seq desc limit 1
      )
  ) audience group by id, push_until, place / 500`,
  "drop table absences",
  "alter table deliveries drop started, drop parked",
];

const quotas = [
  `create table send_counts (
    channel address not null,
    hour bigint not null,
    last_at bigint not null,
    sends bigint not null,
    recipients bigint not null,
    primary key (channel, hour)
  )`,
  `insert into send_counts
  select channel, created_at / 3600, max(created_at), count(*), 0 from notifications
  where chain_id = 0 and origin <> 'trigger' and created_at > extract(epoch from now())::bigint - 86400 group by 1, 2`,
];

export const sets: string[] = [
  ...served,
  ...quotas,
  `create table rejudgings (
    sender address primary key,
    at bigint not null,
    id text collate "C" not null,
    turn bigint not null
  )`,
  `create table trigger_backlog (
    serial bigint generated always as identity primary key,
    trigger text not null,
    channel address not null,
    chain_id bigint not null,
    seq bigint not null,
    steps text not null
  )`,
  "drop index trigger_effects_channel_key_idx",
  "create index on trigger_effects (channel, key, at) where key is not null",
  // Every index costs each alert a write.
  `drop index notifications_channel_created_at_idx, notifications_channel_push_until_idx,
    notifications_transaction_hash_idx`,
  "create index on notifications (transaction_hash) where transaction_hash is not null",
];
