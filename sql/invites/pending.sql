-- An admin's pending invites: why one cannot be used, and cancelling it.

-- The error code that says why nobody can accept or resend this invite, or null while somebody can.
-- It is worked out on every call, as Auth and the host change accounts and access without telling us.
-- guestpass.pending_invites lists the invites for which this is null, and a member's whose address has changed.
create function guestpass.invite_obstacle(p_invite public.client_invites, p_account guestpass.account, p_grant guestpass.grants)
returns text language plpgsql stable set search_path = '' as $$
begin
  if p_invite.invite_type = 'member' then
    return case
      -- A member's new address is not the admin's to know, so their invite does not follow it.
      when (
        p_invite.is_pending and not p_account.is_client and p_account.email = p_invite.invited_email
        and guestpass.has_yet_to_accept(p_grant) and (p_grant.ends_at <= now()) is not true
      ) is not true then 'invite_not_pending'
      when p_account.is_banned then 'account_disabled'
    end;
  end if;
  return case
    -- A client who chose a password through forgot-password still has rows marked pending.
    when p_invite.is_pending is not true or p_account.is_onboarded then 'invite_not_pending'
    -- A magic-link row that never had an account.
    when p_invite.user_id is null then null
    when coalesce(p_account.email, '') = '' then 'invite_not_pending'
    when p_grant.ends_at <= now() or guestpass.tablo_role(p_invite.tablo_id, p_invite.user_id) is null then 'invite_not_pending'
    when not p_account.is_client then 'email_belongs_to_member'
    when p_account.is_banned then 'account_disabled'
  end;
end $$;

-- The tablo's invite as it is once its account is locked.
create function guestpass.lock_invite(p_tablo_id text, p_invite_id bigint) returns public.client_invites
language plpgsql set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites where id = p_invite_id and tablo_id = p_tablo_id;
  perform guestpass.lock_clients(array[coalesce(v_invite.user_id, guestpass.account_id(v_invite.invited_email))]);
  select * into v_invite from public.client_invites where id = p_invite_id and tablo_id = p_tablo_id for no key update;
  if not found or guestpass.is_invite_of_deleted_tablo(p_tablo_id, p_invite_id) then
    perform guestpass.refuse('invite_not_found');
  end if;
  return v_invite;
end $$;

-- An invite that has an obstacle can still be cancelled, as a ban, say, may be lifted.
create function public.guestpass_cancel(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_mfa text default 'never', p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
  v_lease_until timestamptz;
  v_email text;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_invite := guestpass.lock_invite(p_tablo_id, p_invite_id);
  if v_invite.cancelled_at is not null then
    return json_build_object('done', true);
  end if;

  -- The lease is read before the password: it outlasts the write to Auth, which takes no lock of ours.
  select lease_until into v_lease_until from guestpass.clients
  where user_id = v_invite.user_id and lease_until > clock_timestamp();
  if v_invite.is_pending is not true
    or v_invite.invite_type <> 'member' and (guestpass.account(v_invite.user_id)).is_onboarded
      and guestpass.has_access(p_tablo_id, v_invite.user_id)
  then
    perform guestpass.refuse('invite_not_pending');
  elsif v_invite.used_at is not null and v_lease_until is not null then
    perform guestpass.refuse('setup_in_progress', guestpass.seconds_until(v_lease_until));
  end if;

  v_email := coalesce(guestpass.address_known_to(p_tablo_id, v_invite.user_id), v_invite.invited_email);
  update public.client_invites set is_pending = false, cancelled_at = now() where id = v_invite.id;
  -- A magic-link row may have no account noted, and still one that was let in.
  perform guestpass.withdraw(p_tablo_id, coalesce(v_invite.user_id, guestpass.account_id(v_invite.invited_email)));
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id, via_operator)
  values (p_tablo_id, 'cancelled', v_email, v_invite.user_id, v_invite.id, p_caller, p_via_operator);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_cancel to service_role;
