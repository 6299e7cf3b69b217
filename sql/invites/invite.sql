-- Inviting. One address, 500 of them and a resend all go through guestpass.invite.

-- Invites those who have an account and no outcome yet, and gives everyone back with theirs.
create function guestpass.admit(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns guestpass.invitee[]
language plpgsql set search_path = '' as $$
declare
  v_user_ids constant uuid[] := array(select i.user_id from unnest(p_invitees) i where i.outcome is null);
  v_accepted guestpass.invitee[] := '{}'::guestpass.invitee[];
  v_onboarded uuid[] := '{}'::uuid[];
  v_needs_links boolean := false;
  v_invitee guestpass.invitee;
begin
  if p_terms.invites_members then
    perform guestpass.enrol_members(p_terms, v_user_ids);
  end if;
  perform guestpass.lock_clients(v_user_ids);
  -- Housekeeping may not have come by yet, and a link must not outlive its end date.
  perform guestpass.end_access(tablo_id, user_id) from guestpass.grants
  where tablo_id = p_terms.tablo_id and user_id = any (v_user_ids) and ends_at <= now();
  for n in 1 .. cardinality(p_invitees) loop
    v_invitee := guestpass.assess(p_terms, p_invitees[n]);
    p_invitees[n] := v_invitee;
    continue when v_invitee.outcome not in ('setup', 'notification');
    v_accepted := v_accepted || v_invitee;
    if v_invitee.outcome = 'setup' then
      v_needs_links := true;
    elsif v_invitee.is_member then
      continue;
    -- Only forgot-password and the magic-link days leave an onboarded client with pending rows.
    elsif exists (select from public.client_invites c where c.user_id = v_invitee.user_id and c.is_pending)
      or exists (select from public.client_invites c where c.invited_email = v_invitee.email and c.is_pending)
    then
      v_onboarded := v_onboarded || v_invitee.user_id;
    end if;
  end loop;

  if v_onboarded <> '{}' then
    perform guestpass.complete_onboarding(v_onboarded, p_terms.notify_inviter);
  end if;
  if v_needs_links or v_onboarded <> '{}' then
    perform guestpass.ensure_setup_invites(p_terms, v_accepted);
  end if;
  if cardinality(v_accepted) > 0 then
    perform guestpass.grant_access(p_terms, v_accepted);
    perform guestpass.queue_invite_mail(p_terms, v_accepted);
  end if;
  return p_invitees;
end $$;

-- The addresses must be normalised and distinct. Gives one result for each, in order.
create function guestpass.invite(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns json
language plpgsql set search_path = '' as $$
declare
  v_has_accounts boolean := false;
  v_invitee guestpass.invitee;
  v_invite_id bigint;
  v_invite json;
  v_results json[] := '{}'::json[];
begin
  if not guestpass.is_tablo_shown(p_terms.tablo_id, null) then
    perform guestpass.refuse('tablo_not_found', p_sentence => 'Clients cannot see this at present, so nobody can be invited to it.');
  end if;
  for n in 1 .. cardinality(p_invitees) loop
    continue when p_invitees[n].outcome is not null;
    p_invitees[n].user_id := coalesce(p_invitees[n].user_id, guestpass.account_id(p_invitees[n].email));
    if p_invitees[n].user_id is null then
      p_invitees[n].outcome := 'needs_account';
    else
      v_has_accounts := true;
    end if;
  end loop;

  if v_has_accounts then
    p_invitees := guestpass.admit_unless_refused(p_terms, p_invitees);
  end if;

  -- Bulk's answer has no invites.
  if cardinality(p_invitees) = 1 and p_invitees[1].outcome = 'setup' then
    v_invite_id := (guestpass.pending_invite(p_terms.tablo_id, p_invitees[1].user_id)).id;
    v_invite := guestpass.pending_invites(p_terms.tablo_id, v_invite_id - 1, v_invite_id + 1, 1, false) -> 0;
  end if;
  foreach v_invitee in array p_invitees loop
    if v_invitee.outcome = 'refused_by_host' then
      perform guestpass.discard_new_account(v_invitee.user_id);
    end if;
    v_results := v_results || json_build_object(
      'email', v_invitee.email,
      'outcome', v_invitee.outcome,
      'sentence', v_invitee.sentence,
      'userId', v_invitee.user_id,
      'retryAfter', v_invitee.retry_after,
      'mailed', v_invitee.mail_due is true,
      'authRole', case when v_invitee.outcome = 'needs_account' then guestpass.role_of_new_clients() end,
      'invite', v_invite
    );
  end loop;
  return json_build_object('results', v_results);
end $$;

create function guestpass.admin_terms(p_caller uuid, p_mfa text, p_via_operator boolean, p_tablo_id text, p_terms json)
returns guestpass.terms language plpgsql stable set search_path = '' as $$
declare
  v_terms guestpass.terms := json_populate_record(null::guestpass.terms, p_terms);
begin
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_terms.tablo_id := p_tablo_id;
  v_terms.invited_by := p_caller;
  v_terms.actor_id := p_caller;
  v_terms.via_operator := p_via_operator;
  return v_terms;
end $$;

create function public.guestpass_invite(
  p_caller uuid, p_tablo_id text, p_terms json, p_invitees json, p_mfa text default 'never',
  p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_invitees guestpass.invitee[];
  v_counted integer[] := '{}'::integer[];
  v_fitting integer;
  v_usage guestpass.admin_usage;
  v_results json;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, p_terms);
  v_invitees := array(
    select i from json_populate_recordset(null::guestpass.invitee, p_invitees) i
  );
  for n in 1 .. cardinality(v_invitees) loop
    if guestpass.is_domain_allowed(v_invitees[n].email, v_terms.allowed_domains, v_terms.blocked_domains) then
      v_counted := v_counted || n;
    else
      v_invitees[n].outcome := 'domain_not_allowed';
    end if;
  end loop;
  v_fitting := cardinality(v_counted);

  -- Of many addresses, those that still fit the admin's hour go through.
  if v_fitting > 1 and v_terms.invites_per_admin > 0 then
    select * into v_usage from guestpass.admin_usage
    where admin_id = p_caller and window_start > now() - interval '1 hour';
    v_fitting := least(v_fitting, v_terms.invites_per_admin - coalesce(v_usage.invites, 0));
    if v_fitting <= 0 then
      perform guestpass.refuse_admin(v_usage.window_start);
    end if;
    for n in v_fitting + 1 .. cardinality(v_counted) loop
      v_invitees[v_counted[n]].outcome := 'rate_limited';
      v_invitees[v_counted[n]].retry_after :=
        guestpass.seconds_until(coalesce(v_usage.window_start, now()) + interval '1 hour');
    end loop;
  end if;

  v_results := guestpass.invite(v_terms, v_invitees);
  -- Addresses that still need an account count now, so that none is made beyond the limit. If that
  -- fails, the API calls guestpass_refund_invites.
  perform guestpass.charge_admin(v_terms, v_fitting);
  return v_results;
end $$;
grant execute on function public.guestpass_invite to service_role;

create function public.guestpass_describe_tablo(p_caller uuid, p_tablo_id text, p_mfa text) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('name', coalesce(guestpass.tablo_name(p_tablo_id), ''));
end $$;
grant execute on function public.guestpass_describe_tablo to service_role;
