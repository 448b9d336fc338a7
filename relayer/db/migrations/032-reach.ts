export const reach: string[] = [
  `create table reach_counts (
    channel address not null,
    day bigint not null,
    subscribers bigint,
    reachable bigint,
    counted_at bigint,
    due_at bigint,
    primary key (channel, day)
  )`,
  "create index on reach_counts (due_at) where due_at is not null",
];
