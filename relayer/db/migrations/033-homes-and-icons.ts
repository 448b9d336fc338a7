export const homesAndIcons: string[] = [
  // Only the devices that exist keep this default: nothing has recorded which site they are from.
  "alter table destinations add home text default './'",
  "alter table destinations alter home drop default",
  `create or replace view devices as
  select id, account, sign_in, wallet_chain_id, endpoint, p256dh, auth, vapid_public_key, encoding, label, seen_at,
    added_at, transport, shared, rules, home
  from destinations where transport = 'webpush'`,

  "alter table channels add push_icon text",
  // The relayer works these rows out again when it starts, and then also finds the icons on IPFS that it used to drop.
  "update channels set renamed = null where address in (select channel from channel_events)",
];
