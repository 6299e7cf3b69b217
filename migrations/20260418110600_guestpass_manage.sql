-- Resending and renewing, a tablo's clients and history, and news from Resend's webhook.

-- Invites the address again, in the invite's language and for its length of time.
create function public.guestpass_resend(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_terms json, p_token json
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms := guestpass.admin_terms(p_caller, p_tablo_id, p_terms);
  v_invitee guestpass.invitee := json_populate_record(null::guestpass.invitee, p_token);
  v_invite constant public.client_invites := guestpass.lock_invite(p_tablo_id, p_invite_id);
  v_result json;
begin
  perform guestpass.require_pending(v_invite);
  v_invitee.email := v_invite.invited_email;
  v_terms.locale := v_invite.locale;
  v_terms.ttl_hours := coalesce(v_invite.ttl_hours, v_terms.ttl_hours);
  v_terms.event_type := 'resent';
  v_result := guestpass.invite(v_terms, array[v_invitee]) -> 'results' -> 0;
  perform guestpass.charge_admin(v_terms, 1);
  return v_result;
end $$;
revoke all on function public.guestpass_resend from public, anon, authenticated;
grant execute on function public.guestpass_resend to service_role;

-- An expired link may have been replaced already, so this acts on the client's current invite to
-- the tablo. That one carries the count of renewals, which an admin's invite or resend clears.
create function public.guestpass_renew(p_token_hash text, p_terms json, p_token json) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_most_renewals constant integer := 3;
  v_link constant public.client_invites := guestpass.lock_link(p_token_hash);
  v_state constant text := guestpass.link_state(v_link);
  v_current constant public.client_invites := guestpass.pending_invite(v_link.tablo_id, v_link.user_id);
  v_terms guestpass.terms := json_populate_record(null::guestpass.terms, p_terms);
  v_invitee guestpass.invitee := json_populate_record(null::guestpass.invitee, p_token);
begin
  if v_state = 'live' then
    perform guestpass.refuse('invalid_request', p_sentence => 'This link has not expired, so it needs no renewal.');
  elsif v_state <> 'invite_expired' then
    perform guestpass.refuse(v_state);
  elsif v_current.id is null then
    perform guestpass.refuse('invite_cancelled');
  end if;

  v_terms.tablo_id := v_current.tablo_id;
  v_terms.invited_by := v_current.invited_by;
  v_terms.locale := v_current.locale;
  v_terms.ttl_hours := coalesce(v_current.ttl_hours, v_terms.ttl_hours);
  v_terms.event_type := 'renewed';
  v_terms.renewals := v_current.renewals + 1;
  v_invitee.email := v_link.invited_email;
  v_invitee.user_id := v_link.user_id;
  v_invitee := guestpass.assess(v_terms, v_invitee);

  -- A second click within the cooldown sends nothing, and so does not count.
  if v_invitee.mail_due is not false then
    if v_terms.renewals > c_most_renewals then
      perform guestpass.refuse('rate_limited', 86400, 'This invite was renewed three times. Ask the person who invited you to resend it.');
    elsif v_invitee.outcome = 'rate_limited' then
      perform guestpass.refuse('rate_limited', v_invitee.retry_after);
    elsif v_invitee.outcome <> 'setup' then
      -- The client chose a password a moment ago.
      perform guestpass.refuse('invite_used');
    end if;
    perform guestpass.ensure_setup_invites(v_terms, array[v_invitee]);
    perform guestpass.queue_invite_mail(v_terms, array[v_invitee]);
  end if;
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_renew from public, anon, authenticated;
grant execute on function public.guestpass_renew to service_role;

create function public.guestpass_list_clients(p_caller uuid, p_tablo_id text, p_after uuid, p_limit integer)
returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_admin(p_caller, p_tablo_id);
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
revoke all on function public.guestpass_list_clients from public, anon, authenticated;
grant execute on function public.guestpass_list_clients to service_role;

-- Unlike a cancel, this does not yield to a password being set: access must end either way.
create function public.guestpass_remove_client(p_caller uuid, p_tablo_id text, p_user_id uuid) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_account guestpass.account;
begin
  perform guestpass.require_admin(p_caller, p_tablo_id);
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
revoke all on function public.guestpass_remove_client from public, anon, authenticated;
grant execute on function public.guestpass_remove_client to service_role;

create function public.guestpass_list_events(p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer)
returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_admin(p_caller, p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object('id', e.id, 'type', e.type, 'email', e.email, 'actorId', e.actor_id, 'at', e.at)
    from guestpass.events e
    -- As a range over both columns, this can be served by no index but the tablo's own.
    where (e.tablo_id, e.id) < (p_tablo_id, coalesce(p_after, 9223372036854775807)) and e.tablo_id >= p_tablo_id
    order by e.tablo_id desc, e.id desc
    limit p_limit
  ));
end $$;
revoke all on function public.guestpass_list_events from public, anon, authenticated;
grant execute on function public.guestpass_list_events to service_role;

-- Resend's news can overtake the sender's report of the provider's id, so our own id, which travels
-- as a tag, comes first. News of other programs' mail is ignored.
create function public.guestpass_record_delivery(p_mail_id uuid, p_provider_id text, p_state text) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_mail guestpass.outbox;
begin
  select * into v_mail from guestpass.outbox where id = p_mail_id;
  if not found then
    select * into v_mail from guestpass.outbox where provider_id = p_provider_id;
  end if;
  if found then
    perform guestpass.lock_clients(array[v_mail.user_id]);
    perform guestpass.advance_mail(v_mail.id, p_state, p_provider_id);
  end if;
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_record_delivery from public, anon, authenticated;
grant execute on function public.guestpass_record_delivery to service_role;
