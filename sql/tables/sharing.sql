-- What the host asked to share. guestpass.write_sharing writes the grants and policies from these tables.

-- The shared tables and views.
create table guestpass.shared_relations (
  -- The table or view.
  relation regclass primary key,
  -- The columns that guests read. '{*}' stands for all, later ones included.
  columns text[] not null,
  -- The host's condition on a row.
  only_when text,
  -- The call that shared it: 'rows' for share, or else what follows share_.
  kind text not null default 'rows' check (kind in ('rows', 'referenced', 'lookup', 'empty', 'own')),
  -- The column that holds a user's id, in a table of people or of own rows.
  user_column text,
  -- Set by share_own: always for the kind 'own', and for a referenced table of people that was shared in both ways.
  is_own boolean not null default false,
  -- The condition that share_own was given.
  own_only_when text,
  -- Whether referenced rows of other tenants show too.
  any_tenant boolean not null default false
);

-- The keys by which the rows of a shared table belong to a tablo.
create table guestpass.shared_keys (
  -- The shared table.
  relation regclass not null references guestpass.shared_relations on delete cascade,
  -- The key's columns in it.
  columns text[] not null,
  -- The table that the key points to.
  parent regclass not null,
  -- The columns there.
  parent_columns text[] not null,
  -- Whether the key is a row of guestpass.links, and no foreign key.
  is_link boolean not null,
  -- Nothing reads it. A rename could make any other key collide.
  id bigint generated always as identity primary key
);
create index shared_keys_relation_idx on guestpass.shared_keys (relation);
create index shared_keys_parent_idx on guestpass.shared_keys (parent);

-- What guestpass.link was given: keys that the schema has no constraint for.
create table guestpass.links (
  -- The table that has the key.
  relation regclass not null,
  -- The key's column.
  column_name text not null,
  -- The table whose primary key it holds.
  parent regclass not null,
  -- The rows in which it does, for a polymorphic key.
  only_when text,
  -- Nothing reads it. A rename could make any other key collide.
  id bigint generated always as identity primary key
);

-- What guestpass.allow_writes was given.
create table guestpass.allowed_writes (
  -- The shared table.
  relation regclass primary key references guestpass.shared_relations on delete cascade,
  -- Some of insert, update and delete.
  commands text[] not null,
  -- The columns that guests may set.
  columns text[] not null,
  -- The column that must hold the guest's own id.
  author text,
  -- The roles that may write. Null stands for every role.
  roles text[],
  -- Whether members who are guests may write too.
  members boolean not null,
  -- The host's condition on a row before a write.
  only_when text,
  -- The host's condition on it afterwards.
  with_check text
);

-- The shared buckets of Storage. One of tablo_id, listed_in and path says which tablo a file belongs to.
create table guestpass.shared_buckets (
  -- The bucket's id.
  name text primary key,
  -- The host's condition on a row of storage.objects.
  only_when text,
  -- An expression on such a row that gives its tablo's id.
  tablo_id text,
  -- The shared table whose visible rows list the files.
  listed_in regclass,
  -- The column of that table that holds a file's path.
  path_column text,
  -- Whether guests may upload.
  allows_uploads boolean not null default false,
  -- The roles that may. Null stands for every role.
  upload_roles text[],
  -- The prefix of a tablo's files, such as '{org_id}/{id}/'.
  path text,
  -- Whether members who are guests may upload too.
  upload_members boolean not null default false
);

-- The functions that guests may call.
create table guestpass.shared_functions (
  -- The name with its schema and argument types.
  signature text primary key
);

-- What guestpass.set_tenant was given.
create table guestpass.declared_tenant (
  -- Allows one row at most.
  is_only_row boolean primary key default true check (is_only_row),
  -- The columns that lead from a tablo's row to its tenant.
  path text[] not null,
  -- The table that says who belongs to a tenant.
  members regclass
);

-- The host's triggers on auth.users that were made to pass over clients.
create table guestpass.skipped_triggers (
  -- The trigger's name.
  name text primary key,
  -- The statement that makes it as it was.
  definition text not null
);
