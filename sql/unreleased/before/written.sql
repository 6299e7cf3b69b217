-- The views and functions that policies read, as guestpass last wrote them.
create table guestpass.written_objects (
  name text primary key,
  relation regclass not null,
  -- A guestpass.policy_object as text, from which the definition can be worked out again.
  request text not null,
  source_digest text not null,
  source_shape integer not null,
  checksums text[] not null,
  -- True within a sharing call, until the definition has been worked out again.
  is_due boolean not null default false
);
alter table guestpass.written_objects enable row level security;

alter table guestpass.written_policies add column source_shape integer, add column is_readable boolean not null default true;
alter table guestpass.column_snapshots
  -- By number, what tells a column from its neighbours after a restore.
  add column marks text[],
  -- guestpass.table_state, by which a call notices the host's migrations.
  add column state text;
create index on guestpass.shared_keys (relation);
create index on guestpass.shared_keys (parent);
