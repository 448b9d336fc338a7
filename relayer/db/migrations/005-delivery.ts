export const delivery: string[] = [
  `create table deliveries (
    notification_id text collate "C" primary key references notifications on delete cascade,
    started boolean not null default false,
    open_jobs integer not null default 0,
    parked jsonb not null default '[]',
    accepted integer not null default 0,
    gone integer not null default 0,
    retrying integer not null default 0,
    resends integer not null default 0,
    inboxes integer
  )`,

  `create table failed_pushes (
    notification_id text collate "C" not null references notifications on delete cascade,
    device_id uuid not null,
    reason text not null,
    service text not null,
    failed_at bigint not null,
    primary key (notification_id, device_id)
  )`,
];
