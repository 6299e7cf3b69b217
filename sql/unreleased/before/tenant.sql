-- What guestpass.set_tenant was given. It has one row at most.
create table guestpass.declared_tenant (
  is_only_row boolean primary key default true check (is_only_row),
  path text[] not null,
  members regclass
);
alter table guestpass.declared_tenant enable row level security;

alter table guestpass.shared_relations add column any_tenant boolean not null default false;
alter table guestpass.shared_buckets add column path text, add column upload_members boolean not null default false;
