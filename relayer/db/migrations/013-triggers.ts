const TRIES = `
    due_at bigint not null default 0,
    failures integer not null default 0,
    error text`;

export const triggers: string[] = [
  `create table triggers (
    name text primary key,
    version bigint not null default 0,
    memory text not null default '{}',
    served_at bigint not null,
    chain_id bigint,
    start_block bigint,${TRIES}
  )`,

  `create table trigger_events (
    trigger text not null,
    chain_id bigint not null,
    seq bigint not null,
    place integer not null,
    log jsonb not null,${TRIES},
    primary key (trigger, chain_id, seq)
  )`,
  "create index on trigger_events (trigger, due_at, seq)",

  `create table trigger_effects (
    serial bigint generated always as identity primary key,
    trigger text not null,
    chain_id bigint not null,
    seq bigint not null,
    at bigint not null,
    channel address not null,
    key text,
    notification_id text collate "C" references notifications on delete cascade
  )`,
  "create index on trigger_effects (trigger, chain_id, seq)",
  "create index on trigger_effects (channel, key) where key is not null",
  "create index on trigger_effects (notification_id)",
];
