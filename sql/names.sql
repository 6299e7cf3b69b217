-- A guest's name. What an admin typed is in that tablo's grant. A new account starts with it too, and its app_metadata
-- repeats it as invited_as, so that no other tablo takes it for the person's own.

-- Apps often fill in the address for a missing name, and an erasure would not find it there.
create function guestpass.as_name(p_text text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_text !~ '\S@\S' then nullif(btrim(guestpass.short_name(p_text)), '') end;
end $$;

-- The name that the person gave themselves, if any.
create function guestpass.own_name(p_user_metadata jsonb, p_app_metadata jsonb) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.as_name(coalesce(nullif(p_user_metadata ->> 'full_name', p_app_metadata ->> 'invited_as'), p_user_metadata ->> 'name'));
end $$;

-- What this tablo's lists, links and mail call the person. The lists repeat this rule in their queries.
create function guestpass.name_in(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_user_id);
begin
  if v_grant.member_listed_as <> p_user_id then
    return v_grant.name;
  end if;
  return coalesce((select guestpass.own_name(raw_user_meta_data, raw_app_meta_data) from auth.users where id = p_user_id), v_grant.name);
end $$;

-- The adapter's name for a guest, unless it may stem from what another tablo's admin typed.
create function guestpass.hosts_name_in(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  if exists (select from auth.users where id = p_user_id and raw_app_meta_data ? 'invited_as') then
    return guestpass.name_in(p_tablo_id, p_user_id);
  end if;
  return guestpass.name_of(p_user_id);
end $$;

-- Stores the name that a locked client sent with their link. One that they left as it was filled in is still the admin's.
create function guestpass.choose_name(p_tablo_id text, p_user_id uuid, p_name text) returns void
language plpgsql set search_path = '' as $$
begin
  update auth.users set
    raw_user_meta_data = coalesce(nullif(raw_user_meta_data, 'null'), '{}') || jsonb_build_object('full_name', p_name),
    raw_app_meta_data = case
      when p_name = (guestpass.grant_of(p_tablo_id, p_user_id)).name then coalesce(nullif(raw_app_meta_data, 'null'), '{}') || jsonb_build_object('invited_as', p_name)
      else raw_app_meta_data
    end
  where id = p_user_id;
  perform guestpass.call_hook('on_client_named', p_user_id::text, p_name);
end $$;
