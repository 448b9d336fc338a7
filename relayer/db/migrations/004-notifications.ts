export const notifications: string[] = [
  `create table notifications (
    id text collate "C" primary key,
    chain_id bigint not null,
    seq bigint not null,
    at bigint not null,
    transaction_hash text,
    sender address not null,
    channel address not null,
    status text not null,
    reason text,
    type text,
    content jsonb,
    push_until bigint,
    expires_at bigint
  )`,
  "create index on notifications (chain_id, seq)",
  "create index on notifications (transaction_hash)",
  "create index on notifications (sender, at)",
  `create index broadcasts on notifications (channel, at, chain_id, seq)
    where type = 'broadcast' and status = 'accepted'`,
  "create index on notifications (channel, push_until)",

  `create table recipients (
    notification_id text collate "C" not null references notifications on delete cascade,
    account address not null,
    channel address not null,
    at bigint not null,
    chain_id bigint not null,
    seq bigint not null,
    primary key (notification_id, account)
  )`,
  "create index on recipients (account, channel, at, chain_id, seq)",
  "create index on recipients (account, at, chain_id, seq)",
];
