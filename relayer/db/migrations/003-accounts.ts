export const accounts: string[] = [
  `create table sign_in_nonces (
    nonce text primary key,
    expires_at bigint not null
  )`,
  "create index on sign_in_nonces (expires_at)",

  `create table sign_ins (
    token_hash text primary key,
    account address not null,
    wallet_chain_id bigint,
    expires_at bigint not null
  )`,
  "create index on sign_ins (expires_at)",

  `create table devices (
    id uuid primary key default gen_random_uuid(),
    account address not null,
    sign_in text not null,
    endpoint text not null unique,
    p256dh text not null,
    auth text not null,
    vapid_public_key text not null,
    encoding text not null default 'aes128gcm',
    label text,
    seen_at timestamptz not null default clock_timestamp()
  )`,
  "create index on devices (account)",
  "create index on devices (sign_in)",

  // The columns, and their order, are rate-limiter-flexible's. Counts need not survive a crash, so they skip the WAL.
  `create unlogged table rate_limits (
    key text primary key,
    points integer not null default 0,
    expire bigint
  )`,
];
