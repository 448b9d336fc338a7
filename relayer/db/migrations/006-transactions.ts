export const transactions: string[] = [
  `create table transactions (
    id text collate "C" primary key default gen_random_uuid(),
    position bigint generated always as identity,
    version integer not null default 0,
    chain_id bigint not null,
    sender text not null,
    recipient text not null,
    data text not null,
    value numeric(78) not null,
    gas numeric(78) not null,
    purpose text not null,
    max_cost numeric(78) not null,
    status text not null default 'queued',
    final boolean not null default false,
    nonce bigint,
    absent_until bigint,
    hash text,
    block_number bigint,
    block_hash text,
    cost numeric(78),
    paid_at timestamptz,
    error text,
    constraint transactions_nonce unique (chain_id, sender, nonce)
  )`,
  "create index transactions_open on transactions (chain_id, sender, position) where not final",
  "create index transactions_paid on transactions (chain_id, purpose, paid_at)",

  `create table transaction_attempts (
    transaction_id text collate "C" not null references transactions on delete cascade,
    number integer not null,
    hash text not null,
    signed text not null,
    cancels boolean not null,
    primary key (transaction_id, number)
  )`,
];
