-- What policies call on each request, beside tablo_ids. The host's policies and functions may call uid too.

-- auth.uid(), for a role that may not use the schema auth.
create function guestpass_policy.uid() returns uuid
language plpgsql stable security definer set search_path = '' as $$
begin
  return auth.uid();
end $$;
grant execute on function guestpass_policy.uid to public;

create function guestpass_policy.is_member_guest() returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return exists (select from guestpass.member_access where user_id = auth.uid());
end $$;

create function guestpass_policy.is_guest_of(p_tablo_id text, p_user_id text) returns boolean
language plpgsql stable security definer set search_path = '' as $$
declare
  v_user_id constant uuid := guestpass_policy.as_key(p_user_id, null::uuid);
begin
  if exists (select from guestpass.member_access where tablo_id = p_tablo_id and user_id = v_user_id) then
    return not guestpass.is_past_end(p_tablo_id, v_user_id);
  end if;
  return guestpass_host.is_client(v_user_id) and guestpass.has_access(p_tablo_id, v_user_id);
end $$;

-- The text as a value of p_key's type, or null if it is none.
create function guestpass_policy.as_key(p_text text, p_key anyelement) returns anyelement
language plpgsql stable set search_path = '' as $$
begin
  p_key := p_text;
  return p_key;
exception when data_exception then
  return null;
end $$;

create function guestpass_policy.has_policies(p_table regclass, p_count integer) returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return p_count = (select count(*) from pg_policy where polrelid = p_table and polname = any (guestpass.policy_names()));
end $$;

-- False for a member who asks to be treated as a client, and is a guest nowhere.
create function guestpass_policy.is_guest() returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return nullif(current_setting('request.jwt.claims', true), '')::jsonb ->> 'role' is distinct from 'authenticated' or exists (select from guestpass_policy.tablo_ids());
end $$;
