-- The host adapter, as `guestpass init` wrote it. The last statement holds your choices.
--
-- A client is an account with the role guestpass_client, and their access is in guestpass.access, so
-- no table of yours is written. This file is yours, and an upgrade never overwrites it. Once it is
-- applied, change a choice by calling guestpass_host.fit again in a new migration.

create schema if not exists guestpass_host;

create or replace function guestpass_host.is_client(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from auth.users u where u.id = p_user_id and u.role = 'guestpass_client');
end $$;

create or replace function guestpass_host.mark_client(p_user_id uuid, p_email text) returns void
language plpgsql set search_path = '' as $$
begin
  update auth.users set role = guestpass.role_of_new_clients() where id = p_user_id;
  perform p_email;
end $$;

create or replace function guestpass_host.mark_member(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update auth.users set role = 'authenticated' where id = p_user_id;
  delete from guestpass.access where user_id = p_user_id;
end $$;

-- Your sign-up triggers pass over clients. If your pages need rows of yours for a client, such as a profile or a role,
-- uncomment these hooks and adapt them. Each runs in the transaction of its change.
--
-- create function guestpass_host.on_client_created(p_user_id uuid, p_email text) returns void
-- language plpgsql set search_path = '' as $$
-- begin
--   insert into public.profiles (id, full_name) values (p_user_id, guestpass_host.user_name(p_user_id));
-- end $$;
--
-- create function guestpass_host.on_client_named(p_user_id uuid, p_name text) returns void
-- language plpgsql set search_path = '' as $$
-- begin
--   update public.profiles set full_name = p_name where id = p_user_id;
-- end $$;
--
-- create function guestpass_host.on_access_granted(p_tablo_id text, p_user_id uuid) returns void
-- language plpgsql set search_path = '' as $$
-- begin
--   update public.profiles set client_id = p_tablo_id::uuid
--   where id = p_user_id and (client_id is null or client_id = p_tablo_id::uuid);
--   if not found then
--     perform guestpass.refuse_invite('This person belongs to another client.');
--   end if;
--   insert into public.user_roles (user_id, role) values (p_user_id, 'client') on conflict do nothing;
-- end $$;
--
-- create function guestpass_host.on_access_ended(p_tablo_id text, p_user_id uuid) returns void
-- language plpgsql set search_path = '' as $$
-- begin
--   update public.profiles set client_id = null where id = p_user_id;
--   delete from public.user_roles where user_id = p_user_id and role = 'client';
-- end $$;

-- Called when a client is made a member. Do here what your sign-up triggers would have done for them.
create or replace function guestpass_host.on_promoted(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  perform p_user_id;
end $$;

-- The inviter's name in mail. On null or blank, guestpass shows their address.
create or replace function guestpass_host.user_name(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(u.raw_user_meta_data ->> 'full_name', u.raw_user_meta_data ->> 'name')
    from auth.users u where u.id = p_user_id
  );
end $$;

-- A client is never an admin, whatever the condition says of them.
create or replace function guestpass_host.tablo_role(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass_host.is_client(p_user_id) then
    return case when guestpass_host.is_admin(p_tablo_id, p_user_id) then 'admin' end;
  end if;
  return (
    select 'viewer' from guestpass.access a
    where a.tablo_id = p_tablo_id and a.user_id = p_user_id and guestpass_host.tablo_name(p_tablo_id) is not null
  );
end $$;

create or replace function guestpass_host.grant_access(p_tablo_id text, p_user_id uuid, p_granted_by uuid)
returns void language plpgsql set search_path = '' as $$
begin
  if guestpass_host.hold_tablo(p_tablo_id) then
    insert into guestpass.access (tablo_id, user_id, granted_by) values (p_tablo_id, p_user_id, p_granted_by)
    on conflict do nothing;
  end if;
end $$;

create or replace function guestpass_host.revoke_access(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.access where tablo_id = p_tablo_id and user_id = p_user_id;
end $$;

create or replace function guestpass_host.list_clients(p_tablo_id text, p_after uuid, p_limit integer)
returns setof uuid language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.user_id from guestpass.access a
    where a.tablo_id = p_tablo_id and a.user_id > p_after and guestpass_host.is_client(a.user_id)
    order by a.user_id
    limit p_limit;
end $$;

create or replace function guestpass_host.client_tablos(p_user_id uuid) returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query select a.tablo_id from guestpass.access a where a.user_id = p_user_id;
end $$;

-- Lets guestpass's lists read the role and guestpass.access themselves, which is faster than asking about each row.
-- Drop it if you rewrite is_client, tablo_role or list_clients.
create or replace function guestpass_host.lists_may_read_access() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return true;
end $$;

-- For `guestpass doctor`. No API role can write a role or guestpass.access, so there are none.
create or replace function guestpass_host.exposures() returns setof text
language plpgsql stable set search_path = '' as $$
begin
end $$;

-- Finds the table's key and name in the catalog, and writes the functions that read the table.
create or replace function guestpass_host.fit(tablos text, admin_when text, name_column text) returns void
language plpgsql set search_path = '' as $$
declare
  c_mend constant text := 'Mend it in the last statement of the host adapter''s migration, or delete that file and the sharing file and run `guestpass init` again.';
  c_define constant text := 'create or replace function guestpass_host.%s language plpgsql %s set search_path = public, extensions, pg_temp as %L';
  v_table regclass;
  v_key record;
  v_name name;
  v_row text;
begin
  begin
    perform set_config('search_path', 'public', true);
    v_table := (select oid from pg_class where oid = tablos::regclass and relkind in ('r', 'p'));
    perform set_config('search_path', '', true);
  exception when others then
    raise '--tablos %: %. Write it as in SQL, such as public."Jobs". %', tablos, sqlerrm, c_mend;
  end;
  select a.attname as name, format_type(a.atttypid, a.atttypmod) as type into v_key
  from pg_constraint k join pg_attribute a on a.attrelid = k.conrelid and k.conkey = array[a.attnum]
  where k.conrelid = v_table and k.contype = 'p';
  if not found then
    raise '--tablos % must be a table whose primary key is one column. %', tablos, c_mend;
  end if;

  select attname into v_name from pg_attribute
  where attrelid = v_table and attnum > 0 and not attisdropped and case
    when name_column is null then attname in ('name', 'title')
    else name_column in (attname, '"' || replace(attname, '"', '""') || '"')
  end
  order by attname limit 1;
  if not found then
    raise '% has no column %, so give the one that holds its name with --name-column. %',
      v_table, coalesce(name_column, 'name or title'), c_mend;
  end if;

  execute format(c_define, 'tablo_table() returns regclass', 'stable', format('begin return %L::regclass; end', v_table));
  execute format(c_define, 'key_and_name() returns text[]', 'stable', format('begin return %L::text[]; end', array[v_key.name, v_name]));
  -- Its type changes with the key's.
  drop function if exists guestpass_host.tablo_key;
  -- An id is any text that a caller sent. One that is no valid key is a missing tablo, not an error.
  execute format(c_define, format('tablo_key(p_tablo_id text) returns %s', v_key.type), 'stable', format(
    'begin return p_tablo_id::%s; exception when data_exception or integrity_constraint_violation then return null; end', v_key.type
  ));
  -- Only the key as Postgres prints it counts, or 7 and 007 would be two tablos to guestpass.
  v_row := format(
    'from %s tablo where tablo.%I = (select guestpass_host.tablo_key($1)) and tablo.%2$I::text = $1 collate "C"', v_table, v_key.name
  );
  execute format(c_define, 'tablo_name(p_tablo_id text) returns text', 'stable', format(
    'begin return (select coalesce(tablo.%I::text, '''') %s); end', v_name, v_row
  ));
  -- The lock keeps a delete from passing an invite, which would leave access to an id that is free.
  execute format(c_define, 'hold_tablo(p_tablo_id text) returns boolean', '', format(
    'begin perform %s for key share; return found; end', v_row
  ));
  begin
    execute format(c_define, 'is_admin(p_tablo_id text, p_user_id uuid) returns boolean', 'stable', format(
      E'begin return exists (select %s and case when\n%s\nthen true end); end', v_row, admin_when
    ));
    perform guestpass_host.is_admin('', gen_random_uuid());
  exception when others then
    raise '--admin-when must be a condition on the row `tablo` and the uuid `p_user_id`: %. %', sqlerrm, c_mend;
  end;

  revoke all on all functions in schema guestpass_host from public, anon, authenticated;
end $$;

revoke all on schema guestpass_host from public, anon, authenticated;

