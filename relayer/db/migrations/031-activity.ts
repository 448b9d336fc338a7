export const activity: string[] = [
  `create table processes (
    id uuid primary key,
    host text not null,
    version text not null,
    roles text[] not null,
    started_at timestamptz not null,
    alive_until timestamptz not null
  )`,

  `create table activity (
    minute timestamptz not null,
    subject text not null,
    event text not null,
    count bigint not null,
    primary key (minute, subject, event)
  )`,
];
