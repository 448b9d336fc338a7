const ORDER = `at, (case when source_seq is null then chain_id else source_chain_id end), (coalesce(source_seq, seq)),
  (case when source_seq is null then 0 else seq end)`;

export const eventOrder: string[] = [
  "alter table notifications add source_seq bigint",
  "alter table recipients add source_chain_id bigint, add source_seq bigint",
  "drop index broadcasts, notifications_channel_at_chain_id_seq_idx, recipients_account_channel_at_chain_id_seq_idx",
  `create index broadcasts on notifications (channel, ${ORDER}) where type = 'broadcast' and status = 'accepted'`,
  `create index sent_in_order on notifications (channel, ${ORDER})`,
  `create index received_in_order on recipients (account, channel, ${ORDER})`,
];
