export const sites: string[] = [
  "alter table sign_ins add site text, add reader boolean not null default false",
  "update sign_ins set reader = true where paired",
];
