export const documents: string[] = [
  `create table document_contents (
    sha256 text primary key,
    bytes bytea not null
  )`,

  `create table documents (
    cid text primary key,
    sha256 text references document_contents,
    refusal text,
    check ((sha256 is null) <> (refusal is null))
  )`,

  `create table document_wants (
    cid text primary key,
    spellings text[] not null,
    wanted_at bigint not null,
    attempts integer not null default 0,
    due_at bigint not null,
    given_up_at bigint
  )`,
  "create index on document_wants (due_at) where given_up_at is null",

  `create table document_uploads (
    day integer not null,
    account address not null,
    bytes bigint not null,
    primary key (day, account)
  )`,
];
