-- What policies call on each request. The host's policies and functions may call tablo_ids and uid too.

-- The signed-in guest's tablos, or those where they have that role. A list only offers candidates. Each counts
-- while guestpass's routes would say so too, and the clock is read here, so that access ends on time with no
-- server running.
create function guestpass_policy.tablo_ids(p_role text default null) returns setof text
language plpgsql stable security definer set search_path = '' rows 10 as $$
declare
  v_user_id constant uuid := auth.uid();
  v_guest constant guestpass.account := guestpass.account(v_user_id);
  v_candidates text[];
begin
  if v_guest.is_banned is not false then
    -- guestpass.trial_claims explains this.
    if v_user_id = '00000000-0000-0000-0000-000000000000' then
      return query select json_array_elements_text(current_setting('request.jwt.claims')::json -> 'guestpass_trial_tablos');
    end if;
    return;
  elsif v_guest.is_client is not true then
    if not guestpass.is_asked_as_client() then
      return;
    end if;
    v_candidates := array(
      select tablo_id from guestpass.member_access where user_id = v_user_id and guestpass_host.tablo_name(tablo_id) is not null
    );
  elsif to_regproc('guestpass_host.client_tablos') is not null then
    v_candidates := array(select guestpass_host.client_tablos(v_user_id));
  else
    v_candidates := array(select guestpass.known_tablos(v_user_id));
  end if;
  return query
    select id from unnest(v_candidates) id
    left join guestpass.grants g on g.tablo_id = id and g.user_id = v_user_id
    where (g.ends_at <= now()) is not true
      and (p_role is null or p_role = coalesce(g.role, guestpass.default_role()))
      and (v_guest.is_client is not true or guestpass_host.tablo_role(id, v_user_id) is not null);
end $$;
grant execute on function guestpass_policy.tablo_ids to public;

-- Whether a member's request has the header. On the Data API it counts only once the gate has switched the role.
create function guestpass.is_asked_as_client() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (current_setting('role') = 'guestpass_client' or session_user <> 'authenticator')
    and nullif(current_setting('request.headers', true), '')::json ->> 'x-guestpass' is not distinct from 'client';
end $$;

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
  return not guestpass.is_past_end(p_tablo_id, v_user_id) and (
    exists (select from guestpass.member_access where tablo_id = p_tablo_id and user_id = v_user_id)
    or (guestpass_host.is_client(v_user_id) and guestpass_host.tablo_role(p_tablo_id, v_user_id) is not null)
  );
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
