export const reading: string[] = [
  `create table arrivals (
    seq bigint generated always as identity primary key,
    notification_id text collate "C" not null references notifications on delete cascade,
    account address,
    channel address not null,
    at bigint not null,
    withdrawn boolean not null
  )`,
  "create index on arrivals (notification_id, account, seq)",
  "create index on arrivals (account, channel, seq) include (at) where account is not null",
  "create index on arrivals (channel, seq) include (at) where account is null",

  `create table read_marks (
    account address not null,
    notification_id text collate "C" not null references notifications on delete cascade,
    primary key (notification_id, account)
  )`,

  `create table read_watermarks (
    account address not null,
    box text not null,
    channel address not null,
    through bigint not null,
    primary key (account, box, channel)
  )`,
];
