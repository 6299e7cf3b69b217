-- The lists ask the adapter about each row, so the example app trims the two functions that cost them most.
-- The answers are the same.

-- Two plain look-ups start faster than one join.
create or replace function guestpass_host.tablo_role(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_is_admin boolean;
begin
  select owner_id = p_user_id into v_is_admin from public.tablos where id = p_tablo_id and deleted_at is null;
  if found and v_is_admin is not true then
    select is_admin into v_is_admin from public.tablo_access where tablo_id = p_tablo_id and user_id = p_user_id and is_active;
  end if;
  return case when v_is_admin then 'admin' when found then 'viewer' end;
end $$;

-- It reads the flag itself, in place of a call to is_client for each row.
create or replace function guestpass_host.list_clients(p_tablo_id text, p_after uuid, p_limit integer)
returns setof uuid language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.user_id from public.tablo_access a
    where a.tablo_id = p_tablo_id and a.user_id > p_after and a.is_active
      and (select p.is_client from public.profiles p where p.id = a.user_id)
    order by a.user_id
    limit p_limit;
end $$;
