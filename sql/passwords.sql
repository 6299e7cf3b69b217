-- Setting a password with a link.

-- Ends the invites of locked clients who now have a password, by whatever route. Inviters hear only of a
-- link's use, as any other route is noticed late.
create function guestpass.complete_onboarding(p_user_ids uuid[], p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
declare
  v_accepted bigint[];
begin
  with completed as (
    update public.client_invites set is_pending = false, setup_completed_at = now()
    -- A removal can end an invite while its password is on the way. The client is told all the same.
    where user_id = any (p_user_ids) and (is_pending or (used_at is not null and setup_completed_at is null))
      and invite_type <> 'member'
    -- The admins of a tablo that the client has left are told nothing.
    returning *, guestpass.has_access(tablo_id, user_id) and not guestpass.is_invite_of_deleted_tablo(tablo_id, id) as is_current
  ), logged as (
    insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id)
    select tablo_id, 'completed', invited_email, user_id, id, user_id from completed where cancelled_at is null and is_current
  ), confirmed as (
    insert into guestpass.outbox (kind, user_id, email, tablo_id, locale, recipient_name, tablo_name)
    select distinct on (user_id) 'password_set', user_id, invited_email, tablo_id, locale, guestpass.name_in(tablo_id, user_id),
      coalesce(case when not guestpass.is_invite_of_deleted_tablo(tablo_id, id) then guestpass.short_name(guestpass.tablo_name(tablo_id)) end, '')
    from completed where used_at is not null
    order by user_id, used_at desc
    returning user_id
  )
  select array_agg(id) into v_accepted from completed where is_current and user_id in (table confirmed);

  if p_notify_inviter then
    perform guestpass.tell_inviter('invite_accepted', tablo_id, user_id, invited_email, invited_by)
    from public.client_invites where id = any (v_accepted);
  end if;
end $$;

-- Ends a locked client's lease. The stored hash says whether a password landed.
create function guestpass.end_lease(p_user_id uuid, p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
begin
  if (guestpass.account(p_user_id)).is_onboarded then
    perform guestpass.complete_onboarding(array[p_user_id], p_notify_inviter);
  else
    update public.client_invites set used_at = null where user_id = p_user_id and used_at is not null;
  end if;
  update guestpass.clients
  set lease_until = null, lease_attempt = null, lease_password_tag = null, lease_inherited = false
  where user_id = p_user_id;
end $$;

-- Gives one attempt the right to set the account's password in Auth.
--
-- An attempt that lost touch with Auth leaves its lease behind with no holder, since its password
-- may still land. Only the same password may inherit such a lease, as landing twice is then
-- harmless. The tag is an HMAC under a key that the database does not have.
create function public.guestpass_claim_setup(
  p_token_hash text, p_attempt uuid, p_password_tag text, p_lease_seconds integer, p_name text default null
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
  v_client guestpass.clients;
  v_leased boolean;
begin
  perform guestpass.require_service_role();
  v_invite := guestpass.lock_link(p_token_hash);
  perform guestpass.require_live(v_invite);
  if v_invite.invite_type = 'member' then
    perform guestpass.refuse('email_belongs_to_member', p_sentence => 'This address has an account. Sign in with it to accept.');
  end if;

  select * into v_client from guestpass.clients where user_id = v_invite.user_id;
  v_leased := coalesce(v_client.lease_until > clock_timestamp(), false);
  if v_leased and (v_client.lease_attempt is not null or v_client.lease_password_tag <> p_password_tag) then
    perform guestpass.refuse('setup_in_progress', guestpass.seconds_until(v_client.lease_until));
  end if;

  update guestpass.clients set
    lease_until = clock_timestamp() + make_interval(secs => p_lease_seconds),
    lease_attempt = p_attempt,
    lease_password_tag = p_password_tag,
    lease_inherited = v_leased
  where user_id = v_invite.user_id;
  update public.client_invites set used_at = now() where id = v_invite.id;
  if p_name is not null then
    perform guestpass.choose_name(v_invite.tablo_id, v_invite.user_id, p_name);
  end if;

  return json_build_object(
    'userId', v_invite.user_id, 'email', v_invite.invited_email, 'tabloId', v_invite.tablo_id
  );
end $$;
grant execute on function public.guestpass_claim_setup to service_role;

-- Ends an attempt. p_may_still_land says that Auth could yet be working on it.
create function public.guestpass_settle_setup(
  p_token_hash text, p_attempt uuid, p_may_still_land boolean, p_notify_inviter boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_user_id uuid;
  v_onboarded boolean;
  v_inherited boolean;
begin
  perform guestpass.require_service_role();
  v_user_id := (guestpass.lock_link(p_token_hash)).user_id;
  v_onboarded := coalesce((guestpass.account(v_user_id)).is_onboarded, false);

  update guestpass.clients set lease_attempt = null
  where user_id = v_user_id and lease_attempt = p_attempt
  returning lease_inherited into v_inherited;
  if found and (v_onboarded or not (p_may_still_land or v_inherited)) then
    perform guestpass.end_lease(v_user_id, p_notify_inviter);
  end if;
  return json_build_object('onboarded', v_onboarded);
end $$;
grant execute on function public.guestpass_settle_setup to service_role;
