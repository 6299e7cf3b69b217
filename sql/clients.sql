-- A tablo's clients: listing and removing them.

-- Ends a locked client's link, unsent mail, role and access to one tablo.
create function guestpass.withdraw(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.client_invites set is_pending = false, cancelled_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and tablo_id = p_tablo_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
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
  v_account constant guestpass.account := guestpass.account(p_user_id);
  v_grant guestpass.grants;
begin
  select * into v_grant from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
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
  v_ids uuid[];
  v_wanted integer := p_limit;
  v_page json[] := '{}';
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  -- The adapter knows of no end date, so it is asked again for as many as were left out.
  while v_wanted > 0 loop
    v_ids := array(
      select id from guestpass_host.list_clients(
        p_tablo_id, coalesce(v_ids[cardinality(v_ids)], p_after, '00000000-0000-0000-0000-000000000000'), v_wanted
      ) id order by id
    );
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

-- Unlike a cancel, this does not yield to a password being set: access must end either way.
create function public.guestpass_remove_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_mfa text default 'never', p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_account guestpass.account;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  perform guestpass.lock_clients(array[p_user_id]);
  v_account := guestpass.account(p_user_id);
  -- The host is asked too, so that a client whom Auth has soft-deleted can be taken off the list.
  if not coalesce(v_account.is_client, guestpass_host.is_client(p_user_id))
    or guestpass_host.tablo_role(p_tablo_id, p_user_id) is null
  then
    perform guestpass.refuse('client_not_found');
  end if;

  if v_account.is_onboarded then
    perform guestpass.complete_onboarding(array[p_user_id], false);
  end if;
  insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
  values (
    p_tablo_id, 'removed', coalesce(guestpass.address_known_to(p_tablo_id, p_user_id), ''), p_user_id, p_caller, p_via_operator
  );
  perform guestpass.withdraw(p_tablo_id, p_user_id);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_remove_client to service_role;
