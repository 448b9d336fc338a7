export const apiKeys: string[] = [
  `create table api_keys (
    id uuid primary key default gen_random_uuid(),
    key_hash text not null unique,
    channel address not null,
    name text not null,
    account address not null,
    wallet_chain_id bigint,
    grants jsonb not null,
    created_at bigint not null
  )`,
  "create index on api_keys (channel, account)",
];
