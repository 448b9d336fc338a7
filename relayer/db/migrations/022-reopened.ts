// A finished delivery reopens for a retry, or for an account that turns out to be owed its push. The arrivals log need
// not show either. A first push never runs this, and the lock is that of reports/subtotals.ts.
export const reopened: string[] = [
  `create function discard_subtotal() returns trigger language plpgsql set enable_seqscan = off as $$
  declare
    sent notifications;
  begin
    perform pg_advisory_xact_lock_shared(${0xbe1f_0005});
    select * into sent from notifications where id = new.notification_id;
    with discarded as (
      delete from subtotals where channel = sent.channel and since between sent.at - 86400 and sent.at and until > sent.at
      returning channel, since / 86400
    )
    insert into changed_days table discarded on conflict do nothing;
    return null;
  end $$`,
  `create trigger discard_subtotal after update of open_jobs on deliveries for each row
  when (old.open_jobs = 0 and new.open_jobs > 0) execute function discard_subtotal()`,
];
