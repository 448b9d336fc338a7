export const walletsAndNames: string[] = [
  "alter table channels add renamed boolean default false, add earlier_cids text[] not null default '{}'",
  "create index on channels using gin (earlier_cids)",
  `update channels c set renamed = null where exists (
    select from channel_events
    where channel = c.address and identity is not null and seq > (c.standing->'mark'->>'seq')::bigint
  )`,

  "alter table devices add wallet_chain_id bigint",
  "update devices set wallet_chain_id = s.wallet_chain_id from sign_ins s where s.token_hash = sign_in",

  `create table subscription_holds (
    account address not null,
    channel address not null,
    wallet_chain_id bigint not null,
    at bigint not null,
    primary key (account, channel, wallet_chain_id)
  )`,
  // Which sign-in made a subscription was not stored. It is put down to each chain that the account is signed in from.
  `insert into subscription_holds
    select account, channel, wallet_chain_id, max(at) from subscription_events join sign_ins using (account)
    where wallet_chain_id is not null and chain_id = 0 and subscribed group by account, channel, wallet_chain_id`,
];
