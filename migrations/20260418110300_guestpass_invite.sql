-- Inviting. One address, 500 of them, a resend and a renewal all go through guestpass.invite.

-- What the addresses of one request share. The API fills in the first six.
create type guestpass.terms as (
  locale text,
  ttl_hours integer,
  cooldown_seconds integer,
  invites_per_admin integer,
  mails_per_address integer,
  event_type text,
  tablo_id text,
  invited_by uuid,
  actor_id uuid,
  renewals integer
);

-- One address on its way through. The API fills in the first three, offering a token in case a new
-- link is needed.
create type guestpass.invitee as (
  email text,
  token_seed text,
  token_hash text,
  user_id uuid,
  -- 'setup' or 'notification'; 'needs_account' or 'needs_confirmation', after which the API calls
  -- Auth and asks again; or an error code.
  outcome text,
  retry_after integer,
  live_invite_id bigint,
  mail_due boolean
);

create function guestpass.invite_json(p_invite public.client_invites, p_account guestpass.account)
returns json language plpgsql stable set search_path = '' as $$
begin
  return json_build_object(
    'id', p_invite.id,
    'email', p_invite.invited_email,
    'status', case
      when p_invite.invite_type = 'setup' and p_invite.expires_at > now()
        and p_account.is_client and p_account.email = p_invite.invited_email then 'pending'
      else 'expired'
    end,
    -- A host's magic-link table may have allowed nulls.
    'createdAt', coalesce(p_invite.created_at, 'epoch')::timestamptz,
    'expiresAt', coalesce(p_invite.expires_at, p_invite.created_at, 'epoch')::timestamptz,
    'invitedBy', p_invite.invited_by,
    'delivery', p_invite.delivery
  );
end $$;

create function guestpass.refuse_admin(p_window_start timestamptz) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.refuse(
    'rate_limited', guestpass.seconds_until(p_window_start + interval '1 hour'),
    'You have reached your limit of invites for this hour.'
  );
end $$;

-- Counts addresses against the admin's hour, and undoes the transaction if they do not fit. It comes
-- last, so that one admin's requests wait for each other only while they commit.
create function guestpass.charge_admin(p_terms guestpass.terms, p_count integer) returns void
language plpgsql set search_path = '' as $$
declare
  v_usage guestpass.admin_usage;
begin
  if p_terms.invites_per_admin = 0 or p_count = 0 then
    return;
  end if;
  insert into guestpass.admin_usage as u values (p_terms.actor_id, now(), p_count)
  on conflict (admin_id) do update set
    window_start = case when u.window_start > now() - interval '1 hour' then u.window_start else now() end,
    invites = case when u.window_start > now() - interval '1 hour' then u.invites else 0 end + p_count
  returning * into v_usage;
  if v_usage.invites > p_terms.invites_per_admin then
    perform guestpass.refuse_admin(v_usage.window_start);
  end if;
end $$;

-- Seconds until this client may be mailed again; null for now.
create function guestpass.mail_limit_wait(p_user_id uuid, p_per_hour integer) returns integer
language plpgsql set search_path = '' as $$
begin
  if p_per_hour = 0 then
    return null;
  end if;
  return (
    select guestpass.seconds_until(m.created_at + interval '1 hour') from guestpass.outbox m
    where m.user_id = p_user_id and m.created_at > now() - interval '1 hour' and m.kind <> 'password_set'
    order by m.created_at desc
    offset p_per_hour - 1 limit 1
  );
end $$;

-- Decides what one address gets. Changes nothing.
create function guestpass.assess(p_terms guestpass.terms, p_invitee guestpass.invitee)
returns guestpass.invitee language plpgsql set search_path = '' as $$
declare
  v_account guestpass.account;
begin
  if p_invitee.outcome is not null then
    return p_invitee;
  end if;

  v_account := guestpass.account(p_invitee.user_id);
  p_invitee.outcome := case
    when v_account.user_id is null then 'needs_account'
    when not v_account.is_client then 'email_belongs_to_member'
    when v_account.is_banned then 'account_disabled'
    -- Somebody signed up and chose a password without proving that the mailbox is theirs.
    when not v_account.is_confirmed and v_account.is_onboarded then 'email_belongs_to_member'
    -- With autoconfirm on, signing up over an unconfirmed account gives anyone a session for it.
    when not v_account.is_confirmed then 'needs_confirmation'
    when v_account.is_onboarded then 'notification'
    else 'setup'
  end;
  if p_invitee.outcome not in ('setup', 'notification') then
    return p_invitee;
  end if;

  if p_invitee.outcome = 'setup' then
    select i.id into p_invitee.live_invite_id from public.client_invites i
    where i.invited_email = p_invitee.email and i.tablo_id = p_terms.tablo_id and i.is_pending
      and i.user_id = p_invitee.user_id and i.invite_type = 'setup' and i.expires_at > now();
  end if;

  p_invitee.mail_due := not exists (
    select from guestpass.outbox m
    where m.user_id = p_invitee.user_id
      and m.created_at > clock_timestamp() - make_interval(secs => p_terms.cooldown_seconds)
      and m.tablo_id = p_terms.tablo_id and m.kind = p_invitee.outcome
      and m.invite_id is not distinct from p_invitee.live_invite_id
      and m.state not in ('failed', 'dropped')
  ) or guestpass_host.tablo_role(p_terms.tablo_id, p_invitee.user_id) is null;

  if p_invitee.mail_due then
    p_invitee.retry_after := guestpass.mail_limit_wait(p_invitee.user_id, p_terms.mails_per_address);
    if p_invitee.retry_after is not null then
      p_invitee.outcome := 'rate_limited';
    end if;
  end if;
  return p_invitee;
end $$;

create function guestpass.ensure_access(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
begin
  perform guestpass_host.grant_access(p_terms.tablo_id, i.user_id, p_terms.invited_by)
  from unnest(p_invitees) i;
end $$;

-- Leaves each invitee with at most one pending invite to the tablo: the live one, extended, or a
-- new one.
create function guestpass.ensure_setup_invites(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_expires_at constant timestamptz := now() + make_interval(hours => p_terms.ttl_hours);
  v_replaced constant bigint[] := array(
    select old.id from unnest(p_invitees) i, lateral (
      select c.id from public.client_invites c
      where c.invited_email = i.email and c.tablo_id = p_terms.tablo_id and c.is_pending
      union
      select c.id from public.client_invites c
      where c.user_id = i.user_id and c.tablo_id = p_terms.tablo_id and c.is_pending
    ) old
    where old.id is distinct from i.live_invite_id
  );
  v_live constant bigint[] := array(
    select i.live_invite_id from unnest(p_invitees) i where i.live_invite_id is not null
  );
begin
  if v_replaced <> '{}' then
    update public.client_invites set is_pending = false where id = any (v_replaced);
  end if;

  if v_live <> '{}' then
    update public.client_invites c set
      -- Never earlier: the mails already sent name a date.
      expires_at = greatest(c.expires_at, v_expires_at),
      ttl_hours = p_terms.ttl_hours,
      locale = coalesce(p_terms.locale, c.locale),
      renewals = coalesce(p_terms.renewals, 0),
      delivery = case when i.mail_due then 'queued' else c.delivery end
    from unnest(p_invitees) i
    where c.id = any (v_live) and c.id = i.live_invite_id;
  end if;

  insert into public.client_invites (
    tablo_id, invited_email, invited_by, invite_token, token_seed, user_id, is_pending,
    created_at, expires_at, ttl_hours, locale, renewals
  )
  select p_terms.tablo_id, i.email, p_terms.invited_by, i.token_hash, i.token_seed, i.user_id, true,
    now(), v_expires_at, p_terms.ttl_hours, p_terms.locale, coalesce(p_terms.renewals, 0)
  from unnest(p_invitees) i
  where i.outcome = 'setup' and i.live_invite_id is null;
end $$;

create function guestpass.pending_invite(p_tablo_id text, p_user_id uuid) returns public.client_invites
language plpgsql stable set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  return v_invite;
end $$;

create function guestpass.queue_invite_mail(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_tablo_name constant text := guestpass_host.tablo_name(p_terms.tablo_id);
  v_inviter_name constant text := coalesce(
    nullif(btrim(guestpass_host.user_name(p_terms.invited_by)), ''),
    (guestpass.account(p_terms.invited_by)).email
  );
begin
  with due as materialized (
    select i.email, i.user_id, i.outcome, i.live_invite_id, c.id as invite_id, c.expires_at,
      coalesce(p_terms.locale, c.locale) as locale
    from unnest(p_invitees) i, guestpass.pending_invite(p_terms.tablo_id, i.user_id) c
    where i.mail_due
  ), queued as (
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, expires_at
    )
    select outcome, user_id, email, p_terms.tablo_id, invite_id, locale, v_tablo_name, v_inviter_name, expires_at
    from due
  )
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id)
  select
    p_terms.tablo_id,
    case
      when outcome = 'notification' then 'notified'
      when p_terms.event_type is not null then p_terms.event_type
      when live_invite_id is null then 'invited'
      else 'resent'
    end,
    email, user_id, invite_id, p_terms.actor_id
  from due;
end $$;

-- The addresses must be normalised and distinct. Gives one result for each, in order.
create function guestpass.invite(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns json
language plpgsql set search_path = '' as $$
declare
  v_user_ids uuid[] := '{}';
  v_accepted guestpass.invitee[] := '{}';
  v_onboarded uuid[] := '{}';
  v_needs_links boolean := false;
  v_invitee guestpass.invitee;
  v_results json[] := '{}';
begin
  for n in 1 .. cardinality(p_invitees) loop
    continue when p_invitees[n].outcome is not null;
    p_invitees[n].user_id := guestpass.account_id(p_invitees[n].email);
    if p_invitees[n].user_id is null then
      p_invitees[n].outcome := 'needs_account';
    else
      v_user_ids := v_user_ids || p_invitees[n].user_id;
    end if;
  end loop;

  if v_user_ids <> '{}' then
    perform guestpass.lock_clients(v_user_ids);
    for n in 1 .. cardinality(p_invitees) loop
      v_invitee := guestpass.assess(p_terms, p_invitees[n]);
      p_invitees[n] := v_invitee;
      continue when v_invitee.outcome not in ('setup', 'notification');
      v_accepted := v_accepted || v_invitee;
      if v_invitee.outcome = 'setup' then
        v_needs_links := true;
      -- Only forgot-password and the magic-link days leave an onboarded client with pending rows.
      elsif exists (select from public.client_invites c where c.user_id = v_invitee.user_id and c.is_pending)
        or exists (select from public.client_invites c where c.invited_email = v_invitee.email and c.is_pending)
      then
        v_onboarded := v_onboarded || v_invitee.user_id;
      end if;
    end loop;
  end if;

  if v_onboarded <> '{}' then
    perform guestpass.complete_onboarding(v_onboarded);
  end if;
  if v_needs_links or v_onboarded <> '{}' then
    perform guestpass.ensure_setup_invites(p_terms, v_accepted);
  end if;
  if cardinality(v_accepted) > 0 then
    perform guestpass.ensure_access(p_terms, v_accepted);
    perform guestpass.queue_invite_mail(p_terms, v_accepted);
  end if;

  foreach v_invitee in array p_invitees loop
    v_results := v_results || json_build_object(
      'email', v_invitee.email,
      'outcome', v_invitee.outcome,
      'userId', v_invitee.user_id,
      'retryAfter', v_invitee.retry_after,
      'invite', case when v_invitee.outcome = 'setup' then guestpass.invite_json(
        guestpass.pending_invite(p_terms.tablo_id, v_invitee.user_id), guestpass.account(v_invitee.user_id)
      ) end
    );
  end loop;
  return json_build_object('results', v_results);
end $$;

create function guestpass.admin_terms(p_caller uuid, p_tablo_id text, p_terms json) returns guestpass.terms
language plpgsql stable set search_path = '' as $$
declare
  v_terms guestpass.terms := json_populate_record(null::guestpass.terms, p_terms);
begin
  perform guestpass.require_admin(p_caller, p_tablo_id);
  v_terms.tablo_id := p_tablo_id;
  v_terms.invited_by := p_caller;
  v_terms.actor_id := p_caller;
  return v_terms;
end $$;

create function public.guestpass_invite(p_caller uuid, p_tablo_id text, p_terms json, p_invitees json)
returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms constant guestpass.terms := guestpass.admin_terms(p_caller, p_tablo_id, p_terms);
  v_invitees guestpass.invitee[] := array(
    select i from json_populate_recordset(null::guestpass.invitee, p_invitees) i
  );
  v_fitting integer := cardinality(v_invitees);
  v_usage guestpass.admin_usage;
  v_results json;
begin
  -- Of many addresses, those that still fit the admin's hour go through.
  if v_fitting > 1 and v_terms.invites_per_admin > 0 then
    select * into v_usage from guestpass.admin_usage
    where admin_id = p_caller and window_start > now() - interval '1 hour';
    v_fitting := least(v_fitting, v_terms.invites_per_admin - coalesce(v_usage.invites, 0));
    if v_fitting <= 0 then
      perform guestpass.refuse_admin(v_usage.window_start);
    end if;
    for n in v_fitting + 1 .. cardinality(v_invitees) loop
      v_invitees[n].outcome := 'rate_limited';
      v_invitees[n].retry_after := guestpass.seconds_until(coalesce(v_usage.window_start, now()) + interval '1 hour');
    end loop;
  end if;

  v_results := guestpass.invite(v_terms, v_invitees);
  -- Addresses that still need an account count now, so that none is made beyond the limit.
  perform guestpass.charge_admin(v_terms, v_fitting);
  return v_results;
end $$;
revoke all on function public.guestpass_invite from public, anon, authenticated;
grant execute on function public.guestpass_invite to service_role;

revoke all on all functions in schema guestpass from public, anon, authenticated;
