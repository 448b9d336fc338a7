export const subtotals: string[] = [
  `create table subtotals (
    channel address not null,
    since bigint not null,
    until bigint not null,
    notifications integer not null,
    accepted bigint not null,
    gone bigint not null,
    failed bigint not null,
    open text[] collate "C" not null,
    arrival bigint not null,
    redo_at bigint,
    primary key (channel, since)
  )`,
  "create index on subtotals (until)",
  "create index on subtotals (redo_at) where redo_at is not null",

  "create table changed_days (channel address not null, day bigint not null, primary key (channel, day))",
  "create table subtotal_cursor (arrival bigint not null)",
];
