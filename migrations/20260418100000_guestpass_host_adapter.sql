-- The host adapter: the only part of guestpass that knows your tables.
--
-- This file is yours. Rewrite the bodies for your schema, and keep the names, arguments and results.
-- An upgrade never overwrites it. The functions run as the owner of guestpass's functions, so row
-- security does not apply. Each runs on a request path: give every query an index. PL/pgSQL is used
-- because it keeps its plans between calls.

create schema if not exists guestpass_host;

-- The name shown to clients. Null when the tablo is missing or deleted. The id is any text that a
-- caller sent, so never let it raise an error.
create or replace function guestpass_host.tablo_name(p_tablo_id text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(t.name, '') from public.tablos t where t.id = p_tablo_id and t.deleted_at is null
  );
end $$;

-- 'admin' for a user who may manage the tablo, 'viewer' for anyone else with access, else null.
create or replace function guestpass_host.tablo_role(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select case
      when t.owner_id = p_user_id or a.is_admin then 'admin'
      when a.user_id is not null then 'viewer'
    end
    from public.tablos t
    left join public.tablo_access a on a.tablo_id = t.id and a.user_id = p_user_id and a.is_active
    where t.id = p_tablo_id and t.deleted_at is null
  );
end $$;

-- The inviter's name in mail. On null or blank, guestpass shows their address.
create or replace function guestpass_host.user_name(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select p.name from public.profiles p where p.id = p_user_id);
end $$;

-- Must rest on something that users cannot edit, so never on user_metadata.
create or replace function guestpass_host.is_client(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from public.profiles p where p.id = p_user_id and p.is_client);
end $$;

-- Makes is_client true. Called only for accounts that were created as clients.
create or replace function guestpass_host.mark_client(p_user_id uuid, p_email text) returns void
language plpgsql set search_path = '' as $$
begin
  update public.profiles set is_client = true where id = p_user_id;
  if not found then
    insert into public.profiles (id, email, is_client) values (p_user_id, p_email, true);
  end if;
end $$;

-- Makes tablo_role 'viewer', whatever it was before.
create or replace function guestpass_host.grant_access(p_tablo_id text, p_user_id uuid, p_granted_by uuid)
returns void language plpgsql set search_path = '' as $$
begin
  insert into public.tablo_access as a (tablo_id, user_id, granted_by, is_admin, is_active)
  values (p_tablo_id, p_user_id, p_granted_by, false, true)
  on conflict (tablo_id, user_id) do update
    set granted_by = excluded.granted_by, is_admin = false, is_active = true
    where a.is_admin or a.is_active is not true;
end $$;

-- Makes tablo_role null. Called only for clients.
create or replace function guestpass_host.revoke_access(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.tablo_access set is_active = false where tablo_id = p_tablo_id and user_id = p_user_id;
end $$;

-- One page of the clients with access, ascending by id, starting after p_after.
create or replace function guestpass_host.list_clients(p_tablo_id text, p_after uuid, p_limit integer)
returns setof uuid language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.user_id from public.tablo_access a
    where a.tablo_id = p_tablo_id and a.user_id > p_after and a.is_active
      and guestpass_host.is_client(a.user_id)
    order by a.user_id
    limit p_limit;
end $$;

-- Most apps let users edit their own profile row, which would let a client clear the flag.
create or replace function guestpass_host.protect_client_flag() returns trigger
language plpgsql set search_path = '' as $$
begin
  if current_user in ('anon', 'authenticated') and (
    coalesce(old.is_client, false) <> coalesce(new.is_client, false)
    or (old.is_client and new.id <> old.id)
  ) then
    raise insufficient_privilege using message = 'is_client cannot be changed through the API';
  end if;
  return case when tg_op = 'DELETE' then old else new end;
end $$;

create or replace trigger guestpass_protect_client_flag
  before insert or delete or update of id, is_client on public.profiles
  for each row execute function guestpass_host.protect_client_flag();

-- For `guestpass doctor`: a sentence for each way in which a user could, straight through the API,
-- change who is a client or get at a tablo. It sees privileges, and cannot judge your policies.
create or replace function guestpass_host.exposures() returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query
    select format('%s can change profiles.is_client, as the trigger guestpass_protect_client_flag is missing or disabled', role)
    from unnest(array['anon', 'authenticated']) role
    where (has_column_privilege(role, 'public.profiles', 'is_client', 'insert, update')
        or has_table_privilege(role, 'public.profiles', 'delete'))
      and not exists (
        select from pg_trigger where tgrelid = 'public.profiles'::regclass
          and tgname = 'guestpass_protect_client_flag' and tgenabled in ('O', 'A')
      );
  return query
    select format('%s can use %s, which has no row security', role, t.oid::regclass)
    from pg_class t, unnest(array['anon', 'authenticated']) role
    where t.oid in ('public.tablos'::regclass, 'public.tablo_access'::regclass)
      and not t.relrowsecurity and has_any_column_privilege(role, t.oid, 'select, insert, update');
end $$;

revoke all on schema guestpass_host from public, anon, authenticated;
revoke all on all functions in schema guestpass_host from public, anon, authenticated;
