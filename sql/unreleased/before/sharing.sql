-- What the host asked to share. guestpass.write_sharing writes the grants and policies from these tables.
alter table guestpass.shared_relations
  add column kind text not null default 'rows' check (kind in ('rows', 'referenced', 'lookup', 'empty')),
  add column user_column text;

-- The keys by which the rows of a shared table belong to a tablo.
create table guestpass.shared_keys (
  relation regclass not null references guestpass.shared_relations on delete cascade,
  columns text[] not null,
  parent regclass not null,
  parent_columns text[] not null,
  is_link boolean not null
);
create table guestpass.links (
  relation regclass not null,
  column_name text not null,
  parent regclass not null,
  only_when text
);
create table guestpass.allowed_writes (
  relation regclass primary key references guestpass.shared_relations on delete cascade,
  commands text[] not null,
  columns text[] not null,
  author text,
  -- Null stands for every role.
  roles text[],
  members boolean not null
);
alter table guestpass.shared_buckets
  add column tablo_id text,
  add column listed_in regclass,
  add column path_column text,
  add column allows_uploads boolean not null default false,
  add column upload_roles text[];

-- What guestpass.write_sharing last wrote on each table.
create table guestpass.written_policies (
  relation regclass primary key,
  source_digest text not null,
  checksums text[] not null,
  -- Why the table, or writing to it, had to be shut.
  problem text
);
-- Each of the host's expressions, and the view that holds it in parsed form.
create table guestpass.expressions (
  relation regclass not null,
  source text not null,
  holder regclass not null,
  names_tablo boolean not null
);
-- The columns of each table that the records name, by number, so that a renamed one can be followed.
create table guestpass.column_snapshots (
  relation regclass primary key,
  -- Unlike a regclass, it is not translated by a restore, which may number the columns anew.
  relation_oid oid not null,
  names text[] not null
);

alter table guestpass.shared_keys enable row level security;
alter table guestpass.links enable row level security;
alter table guestpass.allowed_writes enable row level security;
alter table guestpass.written_policies enable row level security;
alter table guestpass.expressions enable row level security;
alter table guestpass.column_snapshots enable row level security;
