-- Mailing an invite again: an admin's resend, and a client's renewal.

-- Invites the invite's own account again, at the address that it has now, in the invite's language and
-- for its length of time. Only a magic-link row that never had an account goes by its address.
create function public.guestpass_resend(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_terms json, p_token json, p_mfa text default 'never',
  p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_invitee guestpass.invitee;
  v_invite public.client_invites;
  v_account guestpass.account;
  v_obstacle text;
  v_result json;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, p_terms);
  v_invitee := json_populate_record(null::guestpass.invitee, p_token);
  v_invite := guestpass.lock_invite(p_tablo_id, p_invite_id);
  v_account := guestpass.account(v_invite.user_id);
  v_obstacle := guestpass.invite_obstacle(v_invite, v_account, guestpass.grant_of(p_tablo_id, v_invite.user_id));
  if v_obstacle is not null and v_invite.is_pending and v_invite.invite_type = 'member' and v_account.email <> v_invite.invited_email then
    perform guestpass.refuse(v_obstacle, p_sentence => 'This invite cannot be sent again. Cancel it, and invite the address that the person uses now.');
  elsif v_obstacle is not null then
    perform guestpass.refuse(v_obstacle);
  end if;

  v_invitee.user_id := v_invite.user_id;
  v_invitee.email := coalesce(v_account.email, v_invite.invited_email);
  perform guestpass.require_allowed_domain(v_terms, v_invitee.email);
  -- The mail names the caller, who must not be given somebody else's words.
  v_terms.personal_message := case when v_invite.invited_by = p_caller then v_invite.personal_message end;
  v_terms.locale := v_invite.locale;
  v_terms.ttl_hours := coalesce(v_invite.ttl_hours, v_terms.ttl_hours);
  v_terms.event_type := 'resent';
  v_result := guestpass.invite(v_terms, array[v_invitee]) -> 'results' -> 0;
  -- Auth takes no lock of ours, so the account may have been deleted just now.
  if v_invite.user_id is not null and v_result ->> 'outcome' = 'needs_account' then
    perform guestpass.refuse('invite_not_pending');
  end if;
  perform guestpass.charge_admin(v_terms, 1);
  return v_result;
end $$;
grant execute on function public.guestpass_resend to service_role;

create function guestpass.has_renewals_left(p_current public.client_invites) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(p_current.renewals < 3, false);
end $$;

-- An expired link may have been replaced already, so this acts on the client's current invite to
-- the tablo. That one carries the count of renewals, which an admin's invite or resend clears.
create function public.guestpass_renew(p_token_hash text, p_terms json, p_token json) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_link public.client_invites;
  v_state text;
  v_current public.client_invites;
  v_terms guestpass.terms;
  v_invitee guestpass.invitee;
begin
  perform guestpass.require_service_role();
  v_link := guestpass.lock_link(p_token_hash);
  v_state := guestpass.link_state(v_link);
  v_current := guestpass.pending_invite(v_link.tablo_id, v_link.user_id);
  v_terms := json_populate_record(null::guestpass.terms, p_terms);
  v_invitee := json_populate_record(null::guestpass.invitee, p_token);

  if v_state = 'live' then
    perform guestpass.refuse('invalid_request', p_sentence => 'This link has not expired, so it needs no renewal.');
  elsif v_state <> 'invite_expired' then
    perform guestpass.refuse(v_state);
  elsif guestpass.has_outlived_access(v_link) then
    perform guestpass.refuse(v_state, p_sentence => 'Your access has ended, so this link cannot be renewed. Ask the person who invited you.');
  elsif v_current.id is null then
    perform guestpass.refuse('invite_cancelled');
  end if;
  perform guestpass.require_allowed_domain(v_terms, v_link.invited_email);

  v_terms.tablo_id := v_current.tablo_id;
  v_terms.invited_by := v_current.invited_by;
  v_terms.personal_message := v_current.personal_message;
  v_terms.locale := v_current.locale;
  v_terms.ttl_hours := coalesce(v_current.ttl_hours, v_terms.ttl_hours);
  v_terms.event_type := 'renewed';
  v_terms.renewals := v_current.renewals + 1;
  v_invitee.email := v_link.invited_email;
  v_invitee.user_id := v_link.user_id;
  v_invitee := guestpass.assess(v_terms, v_invitee);

  -- A second click within the cooldown sends nothing, and so does not count.
  if v_invitee.mail_due is not false then
    if not guestpass.has_renewals_left(v_current) then
      perform guestpass.refuse('rate_limited', 86400, 'This invite was renewed three times. Ask the person who invited you to resend it.');
    elsif v_invitee.outcome = 'rate_limited' then
      perform guestpass.refuse('rate_limited', v_invitee.retry_after);
    elsif v_invitee.is_member and v_invitee.outcome = 'email_belongs_to_member' then
      perform guestpass.refuse(v_invitee.outcome);
    elsif v_invitee.outcome <> 'setup' then
      -- The client chose a password a moment ago.
      perform guestpass.refuse('invite_used');
    end if;
    perform guestpass.ensure_setup_invites(v_terms, array[v_invitee]);
    perform guestpass.queue_invite_mail(v_terms, array[v_invitee]);
  end if;
  return json_build_object('done', true, 'userId', v_link.user_id);
end $$;
grant execute on function public.guestpass_renew to service_role;
