export const clocks: string[] = [
  // Null on the facts from before, so that the inboxes from before stay as they are.
  ...["channel_events", "subscription_events", "choice_events", "alias_events"].map(
    (table) => `alter table ${table} add tolerance integer`,
  ),
  "alter table chain_reports add asked_to_settle bigint not null default 0",
];
