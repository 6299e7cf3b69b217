-- What every policy asks: the signed-in guest's tablos, or those where they have that role.

-- A request's policies ask several times, so the answer is kept for the statement, in a setting that ends with
-- the transaction. Only code that could forge the token's claims could forge that setting.
create function guestpass_policy.tablo_ids(p_role text default null) returns setof text
language plpgsql stable security definer set search_path = '' rows 10 as $$
declare
  v_request constant text := case when current_setting('request.path', true) <> '' then
    concat(statement_timestamp(), current_setting('role'), current_setting('request.jwt.claim.sub', true), current_setting('request.jwt.claims', true))
  end;
  v_roles jsonb;
  v_ignored text;
begin
  if v_request = current_setting('guestpass.roles_of', true) then
    v_roles := current_setting('guestpass.roles')::jsonb;
  else
    v_roles := guestpass.callers_roles();
    if v_request is not null then
      v_ignored := set_config('guestpass.roles_of', v_request, true) || set_config('guestpass.roles', v_roles::text, true);
    end if;
  end if;
  if p_role is null then
    return query select jsonb_object_keys(v_roles);
  else
    return query select key from jsonb_each_text(v_roles) where p_role = coalesce(value, guestpass.default_role());
  end if;
end $$;
grant execute on function guestpass_policy.tablo_ids to public;

-- Each tablo's id with the guest's role, or null for the default role. A list only offers candidates. Each counts while
-- guestpass's routes would say so too, and the clock is read here, so that access ends on time with no server running.
create function guestpass.callers_roles() returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_user_id constant uuid := auth.uid();
  v_guest constant guestpass.account := guestpass.account(v_user_id);
  v_candidates text[];
begin
  if v_user_id = '00000000-0000-0000-0000-000000000000' then
    -- guestpass.claims_of_no_account explains this.
    return coalesce((
      select jsonb_object_agg(id, null::text) from jsonb_array_elements_text(current_setting('request.jwt.claims')::jsonb -> 'guestpass_trial_tablos') id
    ), '{}');
  elsif v_guest.is_banned is not false then
    return '{}'::jsonb;
  elsif v_guest.is_client is not true then
    if not guestpass.is_asked_as_client() then
      return '{}'::jsonb;
    end if;
    v_candidates := array(
      select tablo_id from guestpass.member_access where user_id = v_user_id and guestpass.tablo_name(tablo_id) is not null
    );
  elsif to_regproc('guestpass_host.client_tablos') is not null then
    -- The pragma tells a linter that the function is optional, where ask_adapter would cost every request a dynamic call.
    begin
      perform 'PRAGMA:disable:check';
      v_candidates := array(select guestpass_host.client_tablos(v_user_id));
    end;
  else
    v_candidates := array(select guestpass.known_tablos(v_user_id));
  end if;
  return coalesce((
    select jsonb_object_agg(id, g.role) from unnest(v_candidates) id
    left join guestpass.grants g on g.tablo_id = id and g.user_id = v_user_id
    where id is not null and (g.ends_at <= now()) is not true
      and (v_guest.is_client is not true or guestpass.tablo_role(id, v_user_id) is not null)
  ), '{}');
end $$;

-- Whether a member's request has the header. On the Data API it counts only once the gate has switched the role.
create function guestpass.is_asked_as_client() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (current_setting('role') = 'guestpass_client' or session_user <> 'authenticator')
    and nullif(current_setting('request.headers', true), '')::json ->> 'x-guestpass' is not distinct from 'client';
end $$;
