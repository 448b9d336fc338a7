export const absences: string[] = [
  `create table absences (
    notification_id text collate "C" primary key references notifications on delete cascade,
    audience text[] collate "C" not null
  )`,
];
