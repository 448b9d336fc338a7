export const processes: string[] = [
  `create table leases (
    name text primary key,
    holder uuid,
    expires_at timestamptz not null default '-infinity',
    unique (name, holder)
  )`,

  `create table chain_reports (
    chain_id bigint primary key,
    status jsonb,
    reported_at timestamptz not null default now(),
    asked bigint not null default 0,
    answered bigint not null default 0
  )`,
];
