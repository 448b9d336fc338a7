export const chain: string[] = [
  `create table chain_cursors (
    chain_id bigint not null,
    follower text not null,
    version bigint not null,
    rereading_to bigint,
    primary key (chain_id, follower)
  )`,
  `create table chain_blocks (
    chain_id bigint not null,
    follower text not null,
    number bigint not null,
    hash text not null,
    timestamp bigint not null,
    primary key (chain_id, follower, number),
    foreign key (chain_id, follower) references chain_cursors on delete cascade
  )`,
  "create table chain_checkpoints (like chain_blocks including all)",
];
