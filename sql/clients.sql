-- A tablo's clients: listing and removing them.

-- Ends a locked client's link, unsent mail and access to one tablo.
create function guestpass.withdraw(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.client_invites set is_pending = false, cancelled_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  update guestpass.outbox set state = 'dropped'
  where user_id = p_user_id and tablo_id = p_tablo_id and state = 'queued' and kind <> 'password_set';
  -- A client who has since been made a member keeps what the host gave them.
  if guestpass_host.is_client(p_user_id) then
    perform guestpass_host.revoke_access(p_tablo_id, p_user_id);
  end if;
end $$;

create function public.guestpass_list_clients(
  p_caller uuid, p_tablo_id text, p_after uuid, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object(
      'userId', id, 'email', coalesce(a.email, ''), 'onboarded', coalesce(a.is_onboarded, false)
    )
    from guestpass_host.list_clients(
      p_tablo_id, coalesce(p_after, '00000000-0000-0000-0000-000000000000'), p_limit
    ) id, guestpass.account(id) a
    order by id
  ));
end $$;
grant execute on function public.guestpass_list_clients to service_role;

-- Unlike a cancel, this does not yield to a password being set: access must end either way.
create function public.guestpass_remove_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_mfa text default 'never'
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
    perform guestpass.complete_onboarding(array[p_user_id]);
  end if;
  perform guestpass.withdraw(p_tablo_id, p_user_id);
  insert into guestpass.events (tablo_id, type, email, user_id, actor_id)
  values (p_tablo_id, 'removed', coalesce(v_account.email, ''), p_user_id, p_caller);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_remove_client to service_role;
