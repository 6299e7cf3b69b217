-- Taking a client or a member off a tablo.

-- Ends a locked guest's link, unsent mail, role and access to one tablo.
create function guestpass.withdraw(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.client_invites set is_pending = false, cancelled_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and tablo_id = p_tablo_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  perform guestpass.revoke_access(p_tablo_id, p_user_id);
end $$;

-- Where clients are not confined, access outlasts its end date until housekeeping, and lists say so.
create function guestpass.is_shut_out(p_ends_at timestamptz) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return case when p_ends_at <= now() then guestpass.is_confined() else false end;
end $$;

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
      then guestpass.tablo_role(p_tablo_id, v_user_id) is not null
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
