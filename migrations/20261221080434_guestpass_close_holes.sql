-- Entry points check the calling role and second factors, mail is retried while it is of use, and
-- invites follow what Auth and the host did to their accounts.

alter type guestpass.account add attribute last_sign_in_at timestamptz;
alter table guestpass.outbox add column inviter_email text;

-- A schema dump keeps policies and loses revokes, and a magic-link host may have left an open policy.
create policy "Only the secret key reads invites" on public.client_invites
  as restrictive for all to anon, authenticated using (false);

-- The rest is written from guestpass's sql/ by `cargo xtask migration`.

drop function guestpass.require_member;
drop function guestpass.require_admin;
drop function public.guestpass_member;
drop function guestpass.admin_terms;
drop function public.guestpass_invite;
drop function public.guestpass_list_pending;
drop function guestpass.require_pending;
drop function public.guestpass_cancel;
drop function public.guestpass_resend;
drop function public.guestpass_list_clients;
drop function public.guestpass_remove_client;
drop function public.guestpass_list_events;

-- All null when there is no such user.
create or replace function guestpass.account(p_user_id uuid) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  -- What guestpass creates accounts with: well-formed bcrypt that no password matches.
  c_placeholder constant text := '$2a$10$' || repeat('.', 53);
  v_account guestpass.account;
begin
  select
    u.id,
    u.email,
    -- app_metadata speaks for an account that Auth has made and guestpass has not yet enrolled.
    -- From then on the host's flag alone decides, so that the host can make a client a member.
    guestpass_host.is_client(u.id)
      or (c.user_id is null and coalesce(u.raw_app_meta_data -> 'is_client' = 'true', false)),
    coalesce(u.banned_until > now(), false),
    u.email_confirmed_at is not null,
    coalesce(u.encrypted_password, '') not in ('', c_placeholder)
      and sha256(convert_to(u.encrypted_password, 'UTF8')) is distinct from c.unseen_password_digest,
    u.last_sign_in_at
  into v_account
  from auth.users u
  left join guestpass.clients c on c.user_id = u.id
  where u.id = p_user_id and u.deleted_at is null;
  return v_account;
end $$;
revoke all on function guestpass.account from public, anon, authenticated;

-- The first statement of every entry point. Grants alone are not enough: a schema dump leaves out
-- the revokes, and a project with automatic grants then opens the restored functions to everyone.
create or replace function guestpass.require_service_role() returns void
language plpgsql stable set search_path = '' as $$
declare
  -- current_user is the owner here. The setting still names the role that PostgREST switched to.
  v_role constant name := coalesce(nullif(current_setting('role'), 'none'), session_user);
begin
  if v_role <> 'service_role' and not pg_has_role(v_role, 'service_role', 'usage') then
    raise insufficient_privilege using message = 'guestpass''s functions take the secret key only';
  end if;
end $$;
revoke all on function guestpass.require_service_role from public, anon, authenticated;

create or replace function guestpass.has_second_factor(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  -- An Auth that does not offer second factors has no table for them.
  if to_regclass('auth.mfa_factors') is null then
    return false;
  end if;
  return exists (select from auth.mfa_factors f where f.user_id = p_user_id and f.status = 'verified');
end $$;
revoke all on function guestpass.has_second_factor from public, anon, authenticated;

-- p_mfa says who needs a second factor that this caller's token has not shown: 'never', those who are
-- 'enrolled', or 'always'. Entry points default to 'never' for an API that does not send it.
create or replace function guestpass.require_member(p_caller uuid, p_mfa text) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  v_caller constant guestpass.account := guestpass.account(p_caller);
begin
  if v_caller.is_client then
    perform guestpass.refuse('client_not_allowed');
  elsif v_caller.user_id is null or v_caller.is_banned then
    perform guestpass.refuse('unauthenticated');
  elsif (case p_mfa when 'never' then false when 'enrolled' then guestpass.has_second_factor(p_caller) else true end) then
    perform guestpass.refuse('mfa_required');
  end if;
  return v_caller;
end $$;
revoke all on function guestpass.require_member from public, anon, authenticated;

create or replace function guestpass.require_admin(p_caller uuid, p_mfa text, p_tablo_id text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_role text;
begin
  perform guestpass.require_member(p_caller, p_mfa);
  v_role := guestpass_host.tablo_role(p_tablo_id, p_caller);
  if v_role is null then
    perform guestpass.refuse('tablo_not_found');
  elsif v_role <> 'admin' then
    perform guestpass.refuse('forbidden');
  end if;
end $$;
revoke all on function guestpass.require_admin from public, anon, authenticated;

create or replace function public.guestpass_member(p_caller uuid, p_mfa text default 'never') returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_caller guestpass.account;
begin
  perform guestpass.require_service_role();
  v_caller := guestpass.require_member(p_caller, p_mfa);
  return json_build_object('userId', v_caller.user_id, 'email', coalesce(v_caller.email, ''));
end $$;
revoke all on function public.guestpass_member from public, anon, authenticated;
grant execute on function public.guestpass_member to service_role;

create or replace function public.guestpass_list_clients(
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
revoke all on function public.guestpass_list_clients from public, anon, authenticated;
grant execute on function public.guestpass_list_clients to service_role;

-- Unlike a cancel, this does not yield to a password being set: access must end either way.
create or replace function public.guestpass_remove_client(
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
revoke all on function public.guestpass_remove_client from public, anon, authenticated;
grant execute on function public.guestpass_remove_client to service_role;

create or replace function public.guestpass_diagnose() returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_adapter text[];
  v_host text[] := '{}';
begin
  perform guestpass.require_service_role();
  v_adapter := array(select guestpass.adapter_problems());
  begin
    v_host := array(select guestpass_host.exposures());
  exception when others then
    v_adapter := v_adapter || format('guestpass_host.exposures fails: %s', sqlerrm);
  end;
  return json_build_object(
    'adapter', v_adapter,
    'reachable', array(select guestpass.missing_revokes()),
    'host', v_host,
    'unconfirmedClients', (
      select count(*) from guestpass.clients c join auth.users u on u.id = c.user_id
      where u.email_confirmed_at is null and u.deleted_at is null
    )
  );
end $$;
revoke all on function public.guestpass_diagnose from public, anon, authenticated;
grant execute on function public.guestpass_diagnose to service_role;

create or replace function public.guestpass_list_events(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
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

-- Housekeeping: settles setups whose API died on the way, and prunes finished mail. Thirty days
-- leave time for late bounces and complaints.
create or replace function public.guestpass_mail_tidy() returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_lapsed uuid[];
  v_old uuid[];
begin
  perform guestpass.require_service_role();
  v_lapsed := array(
    select user_id from guestpass.clients where lease_until <= now()
    order by lease_until limit 500 for no key update skip locked
  );
  v_old := array(
    select id from guestpass.outbox
    where state <> 'queued' and created_at < now() - interval '30 days'
    order by created_at limit 5000 for update skip locked
  );

  perform guestpass.end_lease(id) from unnest(v_lapsed) id;
  delete from guestpass.outbox where id = any (v_old);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_mail_tidy from public, anon, authenticated;
grant execute on function public.guestpass_mail_tidy to service_role;

-- Invites the invite's own account again, at the address that it has now, in the invite's language and
-- for its length of time. Only a magic-link row that never had an account goes by its address.
create or replace function public.guestpass_resend(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_terms json, p_token json, p_mfa text default 'never'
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
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_tablo_id, p_terms);
  v_invitee := json_populate_record(null::guestpass.invitee, p_token);
  v_invite := guestpass.lock_invite(p_tablo_id, p_invite_id);
  v_account := guestpass.account(v_invite.user_id);
  v_obstacle := guestpass.invite_obstacle(v_invite, v_account);
  if v_obstacle is not null then
    perform guestpass.refuse(v_obstacle);
  end if;

  v_invitee.user_id := v_invite.user_id;
  v_invitee.email := coalesce(v_account.email, v_invite.invited_email);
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
revoke all on function public.guestpass_resend from public, anon, authenticated;
grant execute on function public.guestpass_resend to service_role;

-- An expired link may have been replaced already, so this acts on the client's current invite to
-- the tablo. That one carries the count of renewals, which an admin's invite or resend clears.
create or replace function public.guestpass_renew(p_token_hash text, p_terms json, p_token json) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_most_renewals constant integer := 3;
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

-- Decides what one address gets. Changes nothing.
create or replace function guestpass.assess(p_terms guestpass.terms, p_invitee guestpass.invitee)
returns guestpass.invitee language plpgsql set search_path = '' as $$
declare
  v_account guestpass.account;
  v_has_access boolean;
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

  -- A link whose access the host withdrew counts as cancelled, and must not come back to life.
  v_has_access := guestpass_host.tablo_role(p_terms.tablo_id, p_invitee.user_id) is not null;
  if p_invitee.outcome = 'setup' and v_has_access then
    select i.id into p_invitee.live_invite_id from public.client_invites i
    where i.invited_email = p_invitee.email and i.tablo_id = p_terms.tablo_id and i.is_pending
      and i.user_id = p_invitee.user_id and i.invite_type = 'setup' and i.expires_at > now();
  end if;

  p_invitee.mail_due := not v_has_access or not exists (
    select from guestpass.outbox m
    where m.user_id = p_invitee.user_id
      and m.created_at > clock_timestamp() - make_interval(secs => p_terms.cooldown_seconds)
      and m.tablo_id = p_terms.tablo_id and m.kind = p_invitee.outcome and m.email = p_invitee.email
      and m.invite_id is not distinct from p_invitee.live_invite_id
      and m.state not in ('failed', 'dropped')
  );

  if p_invitee.mail_due then
    p_invitee.retry_after := guestpass.mail_limit_wait(p_invitee.user_id, p_terms.mails_per_address);
    if p_invitee.retry_after is not null then
      p_invitee.outcome := 'rate_limited';
    end if;
  end if;
  return p_invitee;
end $$;
revoke all on function guestpass.assess from public, anon, authenticated;

-- The addresses must be normalised and distinct. Gives one result for each, in order.
create or replace function guestpass.invite(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns json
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
    p_invitees[n].user_id := coalesce(p_invitees[n].user_id, guestpass.account_id(p_invitees[n].email));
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
revoke all on function guestpass.invite from public, anon, authenticated;

create or replace function guestpass.admin_terms(p_caller uuid, p_mfa text, p_tablo_id text, p_terms json)
returns guestpass.terms language plpgsql stable set search_path = '' as $$
declare
  v_terms guestpass.terms := json_populate_record(null::guestpass.terms, p_terms);
begin
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_terms.tablo_id := p_tablo_id;
  v_terms.invited_by := p_caller;
  v_terms.actor_id := p_caller;
  return v_terms;
end $$;
revoke all on function guestpass.admin_terms from public, anon, authenticated;

create or replace function public.guestpass_invite(
  p_caller uuid, p_tablo_id text, p_terms json, p_invitees json, p_mfa text default 'never'
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_invitees guestpass.invitee[];
  v_fitting integer;
  v_usage guestpass.admin_usage;
  v_results json;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_tablo_id, p_terms);
  v_invitees := array(
    select i from json_populate_recordset(null::guestpass.invitee, p_invitees) i
  );
  v_fitting := cardinality(v_invitees);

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

-- The error code that says why nobody can accept or resend this invite, or null while somebody can.
-- It is worked out on every call, as Auth and the host change accounts and access without telling us.
create or replace function guestpass.invite_obstacle(p_invite public.client_invites, p_account guestpass.account)
returns text language plpgsql stable set search_path = '' as $$
begin
  return case
    -- A client who chose a password through forgot-password still has rows marked pending.
    when p_invite.is_pending is not true or p_account.is_onboarded then 'invite_not_pending'
    -- A magic-link row that never had an account.
    when p_invite.user_id is null then null
    when coalesce(p_account.email, '') = '' then 'invite_not_pending'
    when not p_account.is_client then 'email_belongs_to_member'
    when p_account.is_banned then 'account_disabled'
    when guestpass_host.tablo_role(p_invite.tablo_id, p_invite.user_id) is null then 'invite_not_pending'
  end;
end $$;
revoke all on function guestpass.invite_obstacle from public, anon, authenticated;

create or replace function guestpass.invite_json(p_invite public.client_invites, p_account guestpass.account)
returns json language plpgsql stable set search_path = '' as $$
begin
  return json_build_object(
    'id', p_invite.id,
    -- Where a resend would go.
    'email', coalesce(p_account.email, p_invite.invited_email),
    'status', case
      when p_invite.invite_type = 'setup' and p_invite.expires_at > now()
        and p_account.email = p_invite.invited_email then 'pending'
      else 'expired'
    end,
    -- A host's magic-link table may have allowed nulls.
    'createdAt', coalesce(p_invite.created_at, 'epoch')::timestamptz,
    'expiresAt', coalesce(p_invite.expires_at, p_invite.created_at, 'epoch')::timestamptz,
    'invitedBy', p_invite.invited_by,
    'delivery', p_invite.delivery,
    'lastSignInAt', p_account.last_sign_in_at
  );
end $$;
revoke all on function guestpass.invite_json from public, anon, authenticated;

create or replace function public.guestpass_list_pending(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
  v_account guestpass.account;
  v_page json[] := '{}';
  -- A cursor is planned to give its first rows fast, so it walks the index and sorts nothing.
  v_newest_first no scroll cursor for
    select * from public.client_invites
    where tablo_id = p_tablo_id and is_pending and id < coalesce(p_after, 9223372036854775807)
    order by id desc;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  open v_newest_first;
  while cardinality(v_page) < p_limit loop
    fetch v_newest_first into v_invite;
    exit when not found;
    v_account := guestpass.account(v_invite.user_id);
    continue when guestpass.invite_obstacle(v_invite, v_account) is not null;
    v_page := v_page || guestpass.invite_json(v_invite, v_account);
  end loop;
  close v_newest_first;
  return json_build_object('rows', v_page);
end $$;
revoke all on function public.guestpass_list_pending from public, anon, authenticated;
grant execute on function public.guestpass_list_pending to service_role;

-- An invite that has an obstacle can still be cancelled, as a ban, say, may be lifted.
create or replace function public.guestpass_cancel(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_mfa text default 'never'
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
  v_lease_until timestamptz;
  v_account guestpass.account;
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
  v_account := guestpass.account(v_invite.user_id);
  if v_invite.is_pending is not true or v_account.is_onboarded then
    perform guestpass.refuse('invite_not_pending');
  elsif v_invite.used_at is not null and v_lease_until is not null then
    perform guestpass.refuse('setup_in_progress', guestpass.seconds_until(v_lease_until));
  end if;

  update public.client_invites set is_pending = false, cancelled_at = now() where id = v_invite.id;
  -- A magic-link row may have no account noted, and still one that was let in.
  perform guestpass.withdraw(p_tablo_id, coalesce(v_invite.user_id, guestpass.account_id(v_invite.invited_email)));
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id)
  values (
    p_tablo_id, 'cancelled', coalesce(nullif(v_account.email, ''), v_invite.invited_email),
    v_invite.user_id, v_invite.id, p_caller
  );
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_cancel from public, anon, authenticated;
grant execute on function public.guestpass_cancel to service_role;

-- Leaves each invitee with at most one pending invite to the tablo: the live one, extended, or a
-- new one.
create or replace function guestpass.ensure_setup_invites(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_expires_at constant timestamptz := now() + make_interval(hours => p_terms.ttl_hours);
  v_replaced constant bigint[] := array(
    select old.id from unnest(p_invitees) i, lateral (
      -- A row that has an account stays that account's, whoever has its address by now.
      select c.id from public.client_invites c
      where c.invited_email = i.email and c.tablo_id = p_terms.tablo_id and c.is_pending and c.user_id is null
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
    update public.client_invites set
      is_pending = false,
      cancelled_at = case when user_id is not null and guestpass_host.tablo_role(tablo_id, user_id) is null then now() end
    where id = any (v_replaced);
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
revoke all on function guestpass.ensure_setup_invites from public, anon, authenticated;

create or replace function guestpass.queue_invite_mail(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_tablo_name constant text := guestpass_host.tablo_name(p_terms.tablo_id);
  v_inviter_email constant text := nullif((guestpass.account(p_terms.invited_by)).email, '');
  v_inviter_name constant text := coalesce(
    nullif(btrim(guestpass_host.user_name(p_terms.invited_by)), ''), v_inviter_email
  );
begin
  with due as materialized (
    select i.email, i.user_id, i.outcome, i.live_invite_id, c.id as invite_id, c.expires_at,
      coalesce(p_terms.locale, c.locale) as locale
    from unnest(p_invitees) i, guestpass.pending_invite(p_terms.tablo_id, i.user_id) c
    where i.mail_due
  ), queued as (
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email, expires_at
    )
    select outcome, user_id, email, p_terms.tablo_id, invite_id, locale, v_tablo_name,
      v_inviter_name, v_inviter_email, expires_at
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
revoke all on function guestpass.queue_invite_mail from public, anon, authenticated;

create or replace function public.guestpass_read_link(p_token_hash text) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  perform guestpass.require_service_role();
  v_invite := guestpass.find_link(p_token_hash);
  perform guestpass.require_live(v_invite);
  return json_build_object(
    'email', v_invite.invited_email,
    'tabloId', v_invite.tablo_id,
    'tabloName', guestpass_host.tablo_name(v_invite.tablo_id),
    'expiresAt', v_invite.expires_at::timestamptz
  );
end $$;
revoke all on function public.guestpass_read_link from public, anon, authenticated;
grant execute on function public.guestpass_read_link to service_role;

create or replace function guestpass.record_mail_reports(p_reports guestpass.mail_report[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_report guestpass.mail_report;
begin
  perform guestpass.lock_clients(array(select r.user_id from unnest(p_reports) r));
  foreach v_report in array p_reports loop
    if v_report.outcome = 'sent' then
      perform guestpass.advance_mail(v_report.id, 'sent', v_report.provider_id);
      continue;
    end if;
    -- Bad news counts only from the sender that still holds the mail.
    update guestpass.outbox
    set next_attempt_at = now() + make_interval(secs => coalesce(v_report.retry_seconds, 0))
    where id = v_report.id and state = 'queued' and attempts = v_report.attempt;
    if found and v_report.outcome = 'failed' then
      perform guestpass.advance_mail(v_report.id, 'failed', null);
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_mail_reports from public, anon, authenticated;

-- A claimed mail as the sender needs it. It is obsolete when what it says is no longer true, or when it
-- has waited for longer than any link lives.
create or replace function guestpass.mail_json(p_mail guestpass.outbox) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_mail.user_id);
  v_invite public.client_invites;
  v_current boolean := v_account.email = p_mail.email and p_mail.created_at > now() - interval '30 days';
begin
  if p_mail.kind <> 'password_set' then
    v_current := v_current and v_account.is_client and not v_account.is_banned
      and guestpass_host.tablo_role(p_mail.tablo_id, p_mail.user_id) is not null;
  end if;
  if p_mail.kind = 'setup' then
    select * into v_invite from public.client_invites where id = p_mail.invite_id;
    -- A client who has a password by now still has to hear of this tablo; the link leads to sign-in.
    v_current := v_current and found
      and (v_account.is_onboarded or (v_invite.is_pending and v_invite.expires_at > now()));
  end if;

  return json_build_object(
    'id', p_mail.id,
    'kind', p_mail.kind,
    'attempt', p_mail.attempts,
    'obsolete', v_current is not true,
    'userId', p_mail.user_id,
    'email', p_mail.email,
    'locale', p_mail.locale,
    'tabloId', p_mail.tablo_id,
    'tabloName', p_mail.tablo_name,
    'inviterName', p_mail.inviter_name,
    'inviterEmail', p_mail.inviter_email,
    'expiresAt', p_mail.expires_at,
    'link', case when v_invite.token_seed is not null then
      json_build_object('seed', v_invite.token_seed, 'hash', v_invite.invite_token)
    end
  );
end $$;
revoke all on function guestpass.mail_json from public, anon, authenticated;

-- Takes the sender's reports and leases it more mail, in one round trip. Claiming skips locked rows
-- and waits for nothing, so it needs no lock on the clients.
create or replace function public.guestpass_mail_exchange(p_reports json, p_limit integer, p_lease_seconds integer)
returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_reports guestpass.mail_report[];
  v_due uuid[];
  v_claimed guestpass.outbox[];
begin
  perform guestpass.require_service_role();
  v_reports := array(
    select r from json_populate_recordset(null::guestpass.mail_report, p_reports) r
  );
  if cardinality(v_reports) > 0 then
    perform guestpass.record_mail_reports(v_reports);
  end if;

  v_due := array(
    select id from guestpass.outbox
    where state = 'queued' and next_attempt_at <= now()
    order by next_attempt_at
    limit p_limit
    for update skip locked
  );
  with claimed as (
    update guestpass.outbox m
    set attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds)
    where id = any (v_due)
    returning m
  )
  select array_agg(m) into v_claimed from claimed;

  return json_build_object('rows', array(
    select guestpass.mail_json(m) from unnest(v_claimed) m order by m.created_at
  ));
end $$;
revoke all on function public.guestpass_mail_exchange from public, anon, authenticated;
grant execute on function public.guestpass_mail_exchange to service_role;

-- Stores the hash of the token that a changed secret key gives for this mail's invite.
create or replace function public.guestpass_mail_rekey(p_mail_id uuid, p_token_hash text) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_mail guestpass.outbox;
begin
  perform guestpass.require_service_role();
  select * into v_mail from guestpass.outbox where id = p_mail_id;
  perform guestpass.lock_clients(array[v_mail.user_id]);
  insert into guestpass.earlier_links (token_hash, invite_id)
  select invite_token, id from public.client_invites where id = v_mail.invite_id
  on conflict do nothing;
  update public.client_invites set invite_token = p_token_hash where id = v_mail.invite_id;
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_mail_rekey from public, anon, authenticated;
grant execute on function public.guestpass_mail_rekey to service_role;

-- Resend's news can overtake the sender's report of the provider's id, so our own id, which travels
-- as a tag, comes first. News of other programs' mail is ignored.
create or replace function public.guestpass_record_delivery(p_mail_id uuid, p_provider_id text, p_state text) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_mail guestpass.outbox;
begin
  perform guestpass.require_service_role();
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

create or replace function public.guestpass_mail_backlog() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return (
    select json_build_object(
      'queued', count(*), 'oldestSeconds', greatest(extract(epoch from now() - min(created_at)), 0)
    )
    from guestpass.outbox where state = 'queued'
  );
end $$;
revoke all on function public.guestpass_mail_backlog from public, anon, authenticated;
grant execute on function public.guestpass_mail_backlog to service_role;

-- Gives one attempt the right to set the account's password in Auth.
--
-- An attempt that lost touch with Auth leaves its lease behind with no holder, since its password
-- may still land. Only the same password may inherit such a lease, as landing twice is then
-- harmless. The tag is an HMAC under a key that the database does not have.
create or replace function public.guestpass_claim_setup(
  p_token_hash text, p_attempt uuid, p_password_tag text, p_lease_seconds integer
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

  return json_build_object(
    'userId', v_invite.user_id, 'email', v_invite.invited_email, 'tabloId', v_invite.tablo_id
  );
end $$;
revoke all on function public.guestpass_claim_setup from public, anon, authenticated;
grant execute on function public.guestpass_claim_setup to service_role;

-- Ends an attempt. p_may_still_land says that Auth could yet be working on it.
create or replace function public.guestpass_settle_setup(p_token_hash text, p_attempt uuid, p_may_still_land boolean)
returns json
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
    perform guestpass.end_lease(v_user_id);
  end if;
  return json_build_object('onboarded', v_onboarded);
end $$;
revoke all on function public.guestpass_settle_setup from public, anon, authenticated;
grant execute on function public.guestpass_settle_setup to service_role;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261221080434);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

notify pgrst, 'reload schema';
