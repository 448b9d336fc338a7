export const registry: string[] = [
  // Byte order, whatever the database's locale: fan-out pages through accounts by comparing them.
  `create domain address as text collate "C"`,

  `create table channel_events (
    chain_id bigint not null,
    seq bigint not null,
    at bigint not null,
    channel address not null,
    change jsonb not null,
    identity text,
    primary key (chain_id, seq)
  )`,
  "create index on channel_events (channel, seq)",

  `create table channels (
    address address primary key,
    standing jsonb not null,
    profile jsonb not null,
    profile_error text,
    cid text
  )`,
  "create index on channels (cid)",

  "create sequence off_chain_order",

  `create table subscription_events (
    chain_id bigint not null,
    seq bigint not null,
    at bigint not null,
    rank bigint not null,
    channel address not null,
    account address not null,
    subscribed boolean not null,
    primary key (chain_id, seq)
  )`,
  "create index on subscription_events (channel, account, at, rank, seq) include (chain_id, subscribed)",
  "create index on subscription_events (account)",

  "create table subscription_versions (channel address primary key, version bigint not null)",
  `create table subscriber_counts (
    channel address primary key,
    version bigint not null,
    count bigint not null,
    counted_at bigint not null
  )`,

  `create table choice_events (
    chain_id bigint not null,
    seq bigint not null,
    at bigint not null,
    rank bigint not null,
    channel address not null,
    account address not null,
    choices jsonb not null,
    primary key (chain_id, seq)
  )`,
  "create index on choice_events (channel, account, at, rank, seq)",

  `create table delegate_events (
    chain_id bigint not null,
    seq bigint not null,
    at bigint not null,
    channel address not null,
    delegate address not null,
    added boolean not null,
    primary key (chain_id, seq)
  )`,
  "create index on delegate_events (channel)",
  "create index on delegate_events (delegate)",

  `create table alias_events (
    chain_id bigint not null,
    seq bigint not null,
    at bigint not null,
    claimant address not null,
    claimed address not null,
    claimed_chain_id bigint,
    added boolean not null
  )`,
  "create index on alias_events (chain_id, seq)",
  "create index on alias_events (claimant, claimed)",
];
