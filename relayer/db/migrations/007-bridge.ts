const LOGGED = `
    chain_id bigint not null,
    seq bigint not null,
    at bigint not null,
    transaction_hash text not null,
    account address not null,
    amount numeric not null`;

export const bridge: string[] = [
  `create table bridge_requests (${LOGGED},
    id text not null,
    kind smallint not null,
    primary key (chain_id, seq)
  )`,
  "create index on bridge_requests (id)",
  "create index on bridge_requests (transaction_hash)",
  "create index on bridge_requests (account, chain_id, seq)",

  `create table bridge_outcomes (${LOGGED},
    request_id text not null,
    spoke_chain_id bigint not null,
    failure text,
    primary key (chain_id, seq)
  )`,
  "create index on bridge_outcomes (request_id)",

  `create table bridge_refunds (${LOGGED},
    task_key text not null,
    spoke_chain_id bigint not null,
    primary key (chain_id, seq)
  )`,
  "create index on bridge_refunds (account, spoke_chain_id, seq)",

  `create table bridge_tasks (
    key text primary key,
    task jsonb not null,
    version integer not null default 0,
    stage text,
    waiting_for text,
    transaction_id text,
    changed_at bigint not null,
    due_at bigint
  )`,
  "create index on bridge_tasks (due_at) where due_at is not null",
];
