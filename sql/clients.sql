-- A tablo's list of clients, which has the invited members too: reading it, and removing from it.

-- Ends a locked guest's link, unsent mail, role and access to one tablo.
create function guestpass.withdraw(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.client_invites set is_pending = false, cancelled_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and tablo_id = p_tablo_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
  delete from guestpass.member_access where tablo_id = p_tablo_id and user_id = p_user_id;
  -- A client who has since been made a member keeps what the host gave them.
  if guestpass_host.is_client(p_user_id) then
    perform guestpass_host.revoke_access(p_tablo_id, p_user_id);
  end if;
end $$;

-- Where clients are not confined, access outlasts its end date until housekeeping, and lists say so.
create function guestpass.is_shut_out(p_ends_at timestamptz) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return case when p_ends_at <= now() then guestpass.is_confined() else false end;
end $$;

create function guestpass.client_json(p_tablo_id text, p_user_id uuid) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_account guestpass.account := guestpass.account(p_user_id);
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_user_id);
begin
  if v_grant.member_listed_as is not null and v_account.is_client is not true then
    v_account.is_onboarded := not guestpass.has_yet_to_accept(v_grant);
    -- Until they accept, a member looks like a new client.
    if not v_account.is_onboarded then
      p_user_id := v_grant.member_listed_as;
      v_account.email := guestpass.address_known_to(p_tablo_id, v_grant.user_id);
      v_account.last_sign_in_at := null;
    end if;
  end if;
  return json_build_object(
    'userId', p_user_id,
    'email', coalesce(v_account.email, ''),
    'onboarded', coalesce(v_account.is_onboarded, false),
    'role', coalesce(v_grant.role, guestpass.default_role()),
    -- Without a zone, in which the last day of 9999 might have a fifth digit.
    'accessEndsAt', v_grant.ends_at at time zone 'UTC',
    'lastSignInAt', case when (v_account.last_sign_in_at < v_grant.granted_at) is not true then v_account.last_sign_in_at end,
    'invitedBy', v_grant.invited_by
  );
end $$;

create function public.guestpass_list_clients(
  p_caller uuid, p_tablo_id text, p_after uuid, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_after uuid := coalesce(p_after, '00000000-0000-0000-0000-000000000000');
  v_listed_ids uuid[];
  v_ids uuid[];
  v_wanted integer := p_limit;
  v_page json[] := '{}';
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  -- The adapter knows of no end date, so it is asked again for as many as were left out.
  while v_wanted > 0 loop
    select coalesce(array_agg(id), '{}'), array_agg(listed_as) into v_ids, v_listed_ids from (
      select id, id from guestpass_host.list_clients(p_tablo_id, v_after, v_wanted) id
      union all (
        select user_id, member_listed_as from guestpass.grants
        where tablo_id = p_tablo_id and member_listed_as > v_after and not guestpass_host.is_client(user_id)
        order by member_listed_as limit v_wanted
      )
      order by 2 limit v_wanted
    ) next (id, listed_as);
    v_after := v_listed_ids[cardinality(v_listed_ids)];
    v_page := v_page || array(
      select guestpass.client_json(p_tablo_id, id) from unnest(v_ids) id
      where not guestpass.is_shut_out(guestpass.access_end(p_tablo_id, id))
    );
    exit when cardinality(v_ids) < v_wanted;
    v_wanted := p_limit - cardinality(v_page);
  end loop;
  return json_build_object('rows', v_page);
end $$;
grant execute on function public.guestpass_list_clients to service_role;

-- Locks the person who has this id in the tablo's list, and gives their own id. A member's own id counts
-- only once they have accepted, or it would tell an admin whose account an address is.
create function guestpass.lock_guest(p_tablo_id text, p_listed_id uuid) returns uuid
language plpgsql set search_path = '' as $$
declare
  v_user_id constant uuid := coalesce((select user_id from guestpass.clients where stand_in_id = p_listed_id), p_listed_id);
  v_grant guestpass.grants;
begin
  perform guestpass.lock_clients(array[v_user_id]);
  v_grant := guestpass.grant_of(p_tablo_id, v_user_id);
  -- The host is asked too, so that a client whom Auth has soft-deleted can be taken off the list.
  if (case
    when coalesce((guestpass.account(v_user_id)).is_client, guestpass_host.is_client(v_user_id))
      then guestpass_host.tablo_role(p_tablo_id, v_user_id) is not null
    else v_grant.member_listed_as in (p_listed_id, v_user_id)
  end) is not true then
    perform guestpass.refuse('client_not_found');
  end if;
  return v_user_id;
end $$;

-- Unlike a cancel, this does not yield to a password being set: access must end either way.
create function public.guestpass_remove_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_mfa text default 'never', p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_user_id uuid;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_user_id := guestpass.lock_guest(p_tablo_id, p_user_id);
  if (guestpass.account(v_user_id)).is_onboarded then
    perform guestpass.complete_onboarding(array[v_user_id], false);
  end if;
  insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
  values (
    p_tablo_id, 'removed', coalesce(guestpass.address_known_to(p_tablo_id, v_user_id), ''), v_user_id, p_caller, p_via_operator
  );
  perform guestpass.withdraw(p_tablo_id, v_user_id);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_remove_client to service_role;
