// Database triggers keep these counters, so that they change with the rows they count, in the same statement.

/** The statements that run a function after each insert, update and delete, with the rows `added` and `removed`. */
function afterChanges(table: string, run: string): string[] {
  const rows = { insert: "new table added", update: "old table removed new table added", delete: "old table removed" };
  return Object.entries(rows).map(
    ([change, names]) =>
      `create trigger ${run}_on_${change} after ${change} on ${table} referencing ${names} execute function ${run}()`,
  );
}

const subscribers = [
  "drop table subscription_versions, subscriber_counts",
  "create table subscriber_counts (channel address primary key, count bigint not null, events bigint not null)",
  `create table subscriber_moves (
    channel address not null,
    day bigint not null,
    net bigint not null,
    primary key (channel, day)
  )`,

  // An account may subscribe on several chains, so only an event that changes its state moves the count.
  `insert into subscriber_moves
  select channel, at / 86400, sum(move) from (
    select channel, at,
      subscribed::int - lag(subscribed, 1, false) over (partition by channel, account order by at, rank, seq)::int as move
    from subscription_events
  ) moves group by 1, 2`,
  `insert into subscriber_counts
  select channel, sum(net), (select count(*) from subscription_events where channel = m.channel)
  from subscriber_moves m group by channel`,

  // For each account that was touched, it reads the events from the last one before the change, and takes their moves
  // as they are now less their moves as they were. A connection keeps its plan, which must also suit a grown table.
  `create function count_subscribers() returns trigger language plpgsql
  set enable_seqscan = off set plan_cache_mode = force_generic_plan as $$
  declare
    came subscription_events[];
    went subscription_events[];
  begin
    if tg_op <> 'DELETE' then came := array(select e::subscription_events from added e); end if;
    if tg_op <> 'INSERT' then went := array(select e::subscription_events from removed e); end if;

    with changed as (
      select *, -1 as was from unnest(came) union all select *, 1 from unnest(went)
    ), stored as (
      select e.* from (select channel, account, min(at) as since from changed group by 1, 2) touched, lateral (
        select * from subscription_events
        where channel = touched.channel and account = touched.account and at >= touched.since
        union all (
          select * from subscription_events
          where channel = touched.channel and account = touched.account and at < touched.since
          order by at desc, rank desc, seq desc limit 1
        ) offset 0
      ) e
    ), sides as (
      select 1 as sign, channel, account, at, rank, seq, subscribed from stored
      union all
      select -1, channel, account, at, rank, seq, subscribed from (select *, 1 as was from stored union all table changed) e
      group by channel, account, at, rank, seq, subscribed, chain_id having sum(was) > 0
    ), daily as (
      select channel, at / 86400 as day, sum(sign * move) as net, sum(sign) as events from (
        select sign, channel, at, subscribed::int
          - lag(subscribed, 1, false) over (partition by sign, channel, account order by at, rank, seq)::int as move
        from sides
      ) moves group by 1, 2
    ), moved as (
      insert into subscriber_moves as m select channel, day, net from daily where net <> 0
      on conflict (channel, day) do update set net = m.net + excluded.net
    )
    insert into subscriber_counts as c select channel, sum(net), sum(events) from daily group by channel
    on conflict (channel) do update set count = c.count + excluded.count, events = c.events + excluded.events;
    return null;
  end $$`,
  ...afterChanges("subscription_events", "count_subscribers"),
];

const failures = [
  `create table failure_counts (
    notification_id text collate "C" not null references notifications on delete cascade,
    service text not null,
    reason text not null,
    count integer not null,
    primary key (notification_id, service, reason)
  )`,
  "insert into failure_counts select notification_id, service, reason, count(*) from failed_pushes group by 1, 2, 3",

  // When a notification is deleted, its counts go with it and are not written again.
  `create function count_failures() returns trigger language plpgsql set enable_seqscan = off as $$
  begin
    if tg_op <> 'INSERT' then
      insert into failure_counts as c select notification_id, service, reason, -count(*) from removed
      group by 1, 2, 3 having (select true from notifications where id = notification_id) order by 1, 2, 3
      on conflict (notification_id, service, reason) do update set count = c.count + excluded.count;
    end if;
    if tg_op <> 'DELETE' then
      insert into failure_counts as c select notification_id, service, reason, count(*) from added
      group by 1, 2, 3 order by 1, 2, 3
      on conflict (notification_id, service, reason) do update set count = c.count + excluded.count;
    end if;
    return null;
  end $$`,
  ...afterChanges("failed_pushes", "count_failures"),
];

const audiences = [
  `create table audience_counts (
    notification_id text collate "C" primary key references notifications on delete cascade,
    size bigint not null,
    inboxes integer,
    devices integer,
    counted_at bigint,
    due_at bigint
  )`,
  "create index on audience_counts (size) where due_at is not null",
];

// Where one channel or notification has most of a table's rows, the planner would take any other to be as large, and
// read the whole table for it.
const skewed = Object.entries({
  subscription_events: "channel",
  choice_events: "channel",
  recipients: "notification_id",
  failed_pushes: "notification_id",
}).flatMap(([table, column]) => [
  `alter table ${table} alter ${column} set (n_distinct = -0.1)`,
  `do $$ begin
    if exists (select from pg_stats where schemaname = current_schema() and tablename = '${table}') then
      analyze ${table} (${column});
    end if;
  end $$`,
]);

export const counters: string[] = [...subscribers, ...failures, ...audiences, ...skewed];
