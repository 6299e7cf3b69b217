-- What guestpass last wrote from the records of sharing.sql, by which it notices changes.

-- The policies on each table.
create table guestpass.written_policies (
  -- The table.
  relation regclass primary key,
  -- A digest of the SQL that made them.
  source_digest text not null,
  -- Digests of them in the catalog. See guestpass.policy_checksums.
  checksums text[] not null,
  -- Why the table, or writing to it, had to be shut.
  problem text,
  -- guestpass.shape_of that SQL, which a rename does not change.
  source_shape integer,
  -- False if reading had to be shut too.
  is_readable boolean not null default true
);

-- The views and functions that policies read.
create table guestpass.written_objects (
  -- The name with its schema.
  name text primary key,
  -- The table that it is about.
  relation regclass not null,
  -- A guestpass.policy_object as text, from which the definition can be worked out again.
  request text not null,
  -- A digest of the SQL that made it.
  source_digest text not null,
  -- guestpass.shape_of that SQL.
  source_shape integer not null,
  -- Digests of it in the catalog. See guestpass.object_checksums.
  checksums text[] not null,
  -- True within a sharing call, until the definition has been worked out again.
  is_due boolean not null default false
);

-- Each of the host's expressions, such as an only_when.
create table guestpass.expressions (
  -- The table on whose rows it is worked out.
  relation regclass not null,
  -- The text that the host wrote.
  source text not null,
  -- The view that holds it in parsed form, and so follows renames.
  holder regclass not null,
  -- Whether it reads the row `tablo`.
  names_tablo boolean not null,
  -- Nothing reads it. A rename could make any other key collide.
  id bigint generated always as identity primary key
);

-- The columns of each table that the records name, so that a renamed one can be followed.
create table guestpass.column_snapshots (
  -- The table.
  relation regclass primary key,
  -- Unlike a regclass, it is not translated by a restore, which may number the columns anew.
  relation_oid oid not null,
  -- By number, each column's name.
  names text[] not null,
  -- By number, what tells a column from its neighbours after a restore.
  marks text[],
  -- guestpass.table_state, by which a call notices the host's migrations.
  state text
);
