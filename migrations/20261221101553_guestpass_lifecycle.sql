-- Roles, end dates, personal messages, reminders, the operator, erasure and promotion.

-- What guestpass adds to a client's access. The adapter alone says who has access.
create table guestpass.grants (
  tablo_id text not null,
  user_id uuid not null references guestpass.clients (user_id) on delete cascade,
  -- Null, like a missing row, stands for the default role.
  role text,
  ends_at timestamptz,
  -- guestpass.warn_of_ends explains this.
  warned_day integer,
  invited_by uuid,
  locale text,
  primary key (tablo_id, user_id)
);
create index grants_user_idx on guestpass.grants (user_id);
create index grants_end_idx on guestpass.grants (ends_at) where ends_at is not null;

-- One row, which the API keeps in step with its own settings.
create table guestpass.settings (
  is_the_row boolean primary key default true check (is_the_row),
  default_role text not null default 'viewer'
);
insert into guestpass.settings default values;

-- Erasures that have begun. No foreign key, as a row must outlast its account.
create table guestpass.erasures (
  user_id uuid primary key,
  begun_at timestamptz not null default now()
);

alter table guestpass.grants enable row level security;
alter table guestpass.settings enable row level security;
alter table guestpass.erasures enable row level security;
revoke all on guestpass.grants, guestpass.settings, guestpass.erasures from public, anon, authenticated;

alter table public.client_invites
  add column personal_message text,
  add column reminded_day integer,
  add column access_ended_at timestamptz;
create index guestpass_invites_reminder_idx on public.client_invites (reminded_day, created_at)
  where is_pending and token_seed is not null;

-- With a recipient_id, a mail goes to that inviter and is about the client in user_id and client_email.
alter table guestpass.outbox
  add column personal_message text,
  add column access_ends_at timestamptz,
  add column recipient_id uuid,
  add column client_email text,
  drop constraint outbox_kind_check,
  add constraint outbox_kind_check check (kind in (
    'setup', 'notification', 'password_set', 'reminder', 'access_ending',
    'invite_accepted', 'invite_failed', 'client_access_ending'
  )) not valid;

alter table guestpass.events add column via_operator boolean not null default false;

alter type guestpass.invitee add attribute has_access boolean;
alter type guestpass.terms
  add attribute via_operator boolean,
  add attribute role text,
  add attribute access_ends_at timestamptz,
  add attribute personal_message text,
  add attribute default_role text,
  add attribute allowed_domains text[],
  add attribute blocked_domains text[],
  add attribute reminds boolean,
  add attribute notify_inviter boolean;

-- Who invited the clients so far: the history knows, or else a row from the magic-link days.
insert into guestpass.grants (tablo_id, user_id, invited_by)
select latest.* from (
  select distinct on (tablo_id, user_id) tablo_id, user_id, invited_by from (
    select tablo_id, user_id, actor_id, id from guestpass.events where type in ('invited', 'notified')
    union all
    select i.tablo_id, coalesce(i.user_id, u.id), i.invited_by, 0 from public.client_invites i
    left join auth.users u on u.email = i.invited_email and not u.is_sso_user
  ) invitation (tablo_id, user_id, invited_by, event_id)
  where user_id in (select user_id from guestpass.clients) and tablo_id is not null
  order by tablo_id, user_id, event_id desc
) latest
where guestpass_host.is_client(user_id) and guestpass_host.tablo_role(tablo_id, user_id) is not null;

-- The rest is written from guestpass's sql/ by `cargo xtask migration`.

drop function guestpass.complete_onboarding;
drop function guestpass.end_lease;
drop function guestpass.advance_mail;
drop function public.guestpass_remove_client;
drop function public.guestpass_mail_tidy;
drop function public.guestpass_resend;
drop function guestpass.admin_terms;
drop function public.guestpass_invite;
drop function public.guestpass_cancel;
drop function guestpass.record_mail_reports;
drop function public.guestpass_mail_exchange;
drop function public.guestpass_record_delivery;
drop function public.guestpass_settle_setup;
drop function public.guestpass_list_events;

-- The API's settings for it. All may be null.
create type guestpass.schedule as (
  reminder_days integer[],
  warning_days integer[],
  notify_inviter boolean,
  allowed_domains text[],
  blocked_domains text[],
  default_role text
);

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
    perform guestpass.refuse('forbidden', p_sentence => coalesce(
      'Only the owner and admins of “' || nullif(left(guestpass_host.tablo_name(p_tablo_id), 150), '') || '” can do that.', ''
    ));
  end if;
end $$;
revoke all on function guestpass.require_admin from public, anon, authenticated;

-- Ends a locked client's link, unsent mail, role and access to one tablo.
create or replace function guestpass.withdraw(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.client_invites set is_pending = false, cancelled_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  update guestpass.outbox set state = 'dropped'
  where user_id = p_user_id and tablo_id = p_tablo_id and state = 'queued' and kind <> 'password_set';
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
  -- A client who has since been made a member keeps what the host gave them.
  if guestpass_host.is_client(p_user_id) then
    perform guestpass_host.revoke_access(p_tablo_id, p_user_id);
  end if;
end $$;
revoke all on function guestpass.withdraw from public, anon, authenticated;

-- Where clients are not confined, access outlasts its end date until housekeeping, and lists say so.
create or replace function guestpass.is_shut_out(p_ends_at timestamptz) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return case when p_ends_at <= now() then guestpass.is_confined() else false end;
end $$;
revoke all on function guestpass.is_shut_out from public, anon, authenticated;

create or replace function guestpass.client_json(p_tablo_id text, p_user_id uuid) returns json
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
    'lastSignInAt', v_account.last_sign_in_at,
    'invitedBy', v_grant.invited_by
  );
end $$;
revoke all on function guestpass.client_json from public, anon, authenticated;

create or replace function public.guestpass_list_clients(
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
revoke all on function public.guestpass_list_clients from public, anon, authenticated;
grant execute on function public.guestpass_list_clients to service_role;

-- Unlike a cancel, this does not yield to a password being set: access must end either way.
create or replace function public.guestpass_remove_client(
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
  perform guestpass.withdraw(p_tablo_id, p_user_id);
  insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
  values (p_tablo_id, 'removed', coalesce(v_account.email, ''), p_user_id, p_caller, p_via_operator);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_remove_client from public, anon, authenticated;
grant execute on function public.guestpass_remove_client to service_role;

-- Links and queued mail go by the access, so they end with it. Touching them, or locking the clients,
-- could deadlock the host's delete with an invite.
create or replace function guestpass.forget_tablo(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass_host.revoke_access(p_tablo_id, id)
  from unnest(array(select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647))) id;
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id in (
    select user_id from guestpass.grants where tablo_id = p_tablo_id for update skip locked
  );

  insert into guestpass.deleted_tablos (tablo_id, last_event_id)
  select tablo_id, max(id) from guestpass.events where tablo_id = p_tablo_id group by tablo_id
  on conflict (tablo_id) do update set last_event_id = excluded.last_event_id;
end $$;
revoke all on function guestpass.forget_tablo from public, anon, authenticated;

-- A list only offers candidates. Each counts while guestpass's routes would say so too, and the clock
-- is read here, so that access ends on time with no server running.
create or replace function guestpass_policy.tablo_ids(p_role text default null) returns setof text
language plpgsql stable security definer set search_path = '' rows 10 as $$
declare
  v_client constant guestpass.account := guestpass.account(auth.uid());
  v_candidates text[];
begin
  if (v_client.is_client and not v_client.is_banned) is not true then
    return;
  elsif to_regproc('guestpass_host.client_tablos') is not null then
    v_candidates := array(select guestpass_host.client_tablos(v_client.user_id));
  else
    v_candidates := array(select guestpass.known_tablos(v_client.user_id));
  end if;
  return query
    select id from unnest(v_candidates) id
    left join guestpass.grants g on g.tablo_id = id and g.user_id = v_client.user_id
    where (g.ends_at <= now()) is not true
      and (p_role is null or p_role = coalesce(g.role, guestpass.default_role()))
      and guestpass_host.tablo_role(id, v_client.user_id) is not null;
end $$;
revoke all on function guestpass_policy.tablo_ids from public, anon, authenticated;
grant execute on function guestpass_policy.tablo_ids to public;

-- guestpass.erase_from_history makes the one exception.
create or replace function guestpass.keep_events() returns trigger
language plpgsql set search_path = '' as $$
begin
  if tg_op = 'UPDATE' and current_setting('guestpass.erasing', true) = 'on' then
    return null;
  end if;
  raise insufficient_privilege using message = 'guestpass.events is append-only';
end $$;
revoke all on function guestpass.keep_events from public, anon, authenticated;

-- p_types are those that the API can read. The default is for one that does not say.
create or replace function public.guestpass_list_events(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never',
  p_types text[] default '{invited,notified,resent,renewed,cancelled,completed,removed,mail_failed,mail_bounced}'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object(
      'id', e.id, 'type', e.type, 'email', e.email, 'at', e.at, 'viaOperator', e.via_operator,
      'actorId', e.actor_id, 'actorEmail', guestpass.address_of(e.actor_id), 'actorName', guestpass.name_of(e.actor_id)
    )
    from guestpass.events e
    -- As a range over both columns, this can be served by no index but the tablo's own.
    where (e.tablo_id, e.id) < (p_tablo_id, coalesce(p_after, 9223372036854775807)) and e.tablo_id >= p_tablo_id
      and e.id > (select guestpass.last_event_before_reuse(p_tablo_id))
      and e.type = any (p_types)
    order by e.tablo_id desc, e.id desc
    limit p_limit
  ));
end $$;
revoke all on function public.guestpass_list_events from public, anon, authenticated;
grant execute on function public.guestpass_list_events to service_role;

create or replace function guestpass.try_lock_client(p_user_id uuid) returns boolean
language plpgsql set search_path = '' as $$
begin
  perform from guestpass.clients where user_id = p_user_id for no key update skip locked;
  return found;
end $$;
revoke all on function guestpass.try_lock_client from public, anon, authenticated;

-- Those whose API died on the way.
create or replace function guestpass.settle_lapsed_setups(p_notify_inviter boolean) returns integer
language plpgsql set search_path = '' as $$
declare
  v_lapsed constant uuid[] := array(
    select user_id from guestpass.clients where lease_until <= now()
    order by lease_until limit 500 for no key update skip locked
  );
begin
  perform guestpass.end_lease(id, p_notify_inviter) from unnest(v_lapsed) id;
  return cardinality(v_lapsed);
end $$;
revoke all on function guestpass.settle_lapsed_setups from public, anon, authenticated;

-- Thirty days leave time for late bounces and complaints.
create or replace function guestpass.prune_mail() returns void
language plpgsql set search_path = '' as $$
declare
  v_old constant uuid[] := array(
    select id from guestpass.outbox
    where state <> 'queued' and created_at < now() - interval '30 days'
    order by created_at limit 5000 for update skip locked
  );
begin
  delete from guestpass.outbox where id = any (v_old);
end $$;
revoke all on function guestpass.prune_mail from public, anon, authenticated;

-- `more` says that a batch was full, and `mayHaveMail` that the sender should look.
create or replace function public.guestpass_mail_tidy(p_schedule json default '{}') returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_batch constant integer := 200;
  v_schedule guestpass.schedule;
  v_settled integer;
  v_ends record;
  v_warned integer := 0;
  v_reminded integer := 0;
begin
  perform guestpass.require_service_role();
  v_schedule := json_populate_record(null::guestpass.schedule, p_schedule);
  -- Policies need it with no server running.
  update guestpass.settings set default_role = v_schedule.default_role where default_role <> v_schedule.default_role;

  v_settled := guestpass.settle_lapsed_setups(v_schedule.notify_inviter);
  v_ends := guestpass.end_due_access(c_batch);
  if v_schedule.warning_days is not null then
    v_warned := guestpass.warn_of_ends(v_schedule.warning_days, c_batch);
  end if;
  if v_schedule.reminder_days is not null then
    v_reminded := guestpass.remind(v_schedule, c_batch);
  end if;
  perform guestpass.prune_mail();

  return json_build_object(
    'done', true,
    'more', greatest(v_ends.ended, v_warned, v_reminded) >= c_batch,
    'mayHaveMail', v_settled + v_warned + v_reminded > 0,
    'problem', v_ends.problem
  );
end $$;
revoke all on function public.guestpass_mail_tidy from public, anon, authenticated;
grant execute on function public.guestpass_mail_tidy to service_role;

-- Invites the invite's own account again, at the address that it has now, in the invite's language and
-- for its length of time. Only a magic-link row that never had an account goes by its address.
create or replace function public.guestpass_resend(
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
  v_obstacle := guestpass.invite_obstacle(v_invite, v_account);
  if v_obstacle is not null then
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
  return json_build_object('done', true, 'userId', v_link.user_id);
end $$;
revoke all on function public.guestpass_renew from public, anon, authenticated;
grant execute on function public.guestpass_renew to service_role;

-- Decides what one address gets. Changes nothing.
create or replace function guestpass.assess(p_terms guestpass.terms, p_invitee guestpass.invitee)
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
    when exists (select from guestpass.erasures e where e.user_id = v_account.user_id) then 'account_disabled'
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
  p_invitee.has_access := guestpass_host.tablo_role(p_terms.tablo_id, p_invitee.user_id) is not null;
  if p_invitee.outcome = 'setup' and p_invitee.has_access then
    select i.id into p_invitee.live_invite_id from public.client_invites i
    where i.invited_email = p_invitee.email and i.tablo_id = p_terms.tablo_id and i.is_pending
      and i.user_id = p_invitee.user_id and i.invite_type = 'setup' and i.expires_at > now();
  end if;

  p_invitee.mail_due := not p_invitee.has_access or not exists (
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

create or replace function guestpass.is_in_domains(p_email text, p_domains text[]) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return exists (
    select from unnest(p_domains) d where right(lower(p_email), length(d) + 1) in ('@' || d, '.' || d)
  );
end $$;
revoke all on function guestpass.is_in_domains from public, anon, authenticated;

-- A null list is no rule. A block wins.
create or replace function guestpass.is_domain_allowed(p_email text, p_allowed text[], p_blocked text[]) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  if p_allowed is null and p_blocked is null then
    return true;
  end if;
  return (p_allowed is null or guestpass.is_in_domains(p_email, p_allowed))
    and not guestpass.is_in_domains(p_email, p_blocked);
end $$;
revoke all on function guestpass.is_domain_allowed from public, anon, authenticated;

create or replace function guestpass.require_allowed_domain(p_terms guestpass.terms, p_email text) returns void
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_domain_allowed(p_email, p_terms.allowed_domains, p_terms.blocked_domains) then
    perform guestpass.refuse('domain_not_allowed');
  end if;
end $$;
revoke all on function guestpass.require_allowed_domain from public, anon, authenticated;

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
    -- Housekeeping may not have come by yet, and a link must not outlive its end date.
    perform guestpass.end_access(p_terms.tablo_id, id) from unnest(v_user_ids) id
    where guestpass.is_past_end(p_terms.tablo_id, id);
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
    perform guestpass.complete_onboarding(v_onboarded, p_terms.notify_inviter);
  end if;
  if v_needs_links or v_onboarded <> '{}' then
    perform guestpass.ensure_setup_invites(p_terms, v_accepted);
  end if;
  if cardinality(v_accepted) > 0 then
    perform guestpass.ensure_access(p_terms, v_accepted);
    perform guestpass.record_grants(p_terms, v_accepted);
    perform guestpass.queue_invite_mail(p_terms, v_accepted);
  end if;

  foreach v_invitee in array p_invitees loop
    v_results := v_results || json_build_object(
      'email', v_invitee.email,
      'outcome', v_invitee.outcome,
      'userId', v_invitee.user_id,
      'retryAfter', v_invitee.retry_after,
      'authRole', case when v_invitee.outcome = 'needs_account' then guestpass.role_of_new_clients() end,
      'invite', case when v_invitee.outcome = 'setup' then guestpass.invite_json(
        guestpass.pending_invite(p_terms.tablo_id, v_invitee.user_id), guestpass.account(v_invitee.user_id)
      ) end
    );
  end loop;
  return json_build_object('results', v_results);
end $$;
revoke all on function guestpass.invite from public, anon, authenticated;

create or replace function guestpass.admin_terms(p_caller uuid, p_mfa text, p_via_operator boolean, p_tablo_id text, p_terms json)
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
revoke all on function guestpass.admin_terms from public, anon, authenticated;

create or replace function public.guestpass_invite(
  p_caller uuid, p_tablo_id text, p_terms json, p_invitees json, p_mfa text default 'never',
  p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_invitees guestpass.invitee[];
  v_counted integer[] := '{}';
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
  -- Addresses that still need an account count now, so that none is made beyond the limit.
  perform guestpass.charge_admin(v_terms, v_fitting);
  return v_results;
end $$;
revoke all on function public.guestpass_invite from public, anon, authenticated;
grant execute on function public.guestpass_invite to service_role;

create or replace function public.guestpass_describe_tablo(p_caller uuid, p_tablo_id text, p_mfa text) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('name', coalesce(guestpass_host.tablo_name(p_tablo_id), ''));
end $$;
revoke all on function public.guestpass_describe_tablo from public, anon, authenticated;
grant execute on function public.guestpass_describe_tablo to service_role;

-- Seconds until this client may be mailed again; null for now.
create or replace function guestpass.mail_limit_wait(p_user_id uuid, p_per_hour integer) returns integer
language plpgsql set search_path = '' as $$
begin
  if p_per_hour = 0 then
    return null;
  end if;
  return (
    select guestpass.seconds_until(m.created_at + interval '1 hour') from guestpass.outbox m
    where m.user_id = p_user_id and m.created_at > now() - interval '1 hour' and m.kind in ('setup', 'notification')
    order by m.created_at desc
    offset p_per_hour - 1 limit 1
  );
end $$;
revoke all on function guestpass.mail_limit_wait from public, anon, authenticated;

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
    when not guestpass.has_access(p_invite.tablo_id, p_invite.user_id) then 'invite_not_pending'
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
    'expiresAt', coalesce(guestpass.link_expiry(p_invite), p_invite.created_at::timestamptz, 'epoch'),
    'invitedBy', p_invite.invited_by,
    'delivery', p_invite.delivery,
    'lastSignInAt', p_account.last_sign_in_at
  );
end $$;
revoke all on function guestpass.invite_json from public, anon, authenticated;

-- An invite that has an obstacle can still be cancelled, as a ban, say, may be lifted.
create or replace function public.guestpass_cancel(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_mfa text default 'never', p_via_operator boolean default false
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
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id, via_operator)
  values (
    p_tablo_id, 'cancelled', coalesce(nullif(v_account.email, ''), v_invite.invited_email),
    v_invite.user_id, v_invite.id, p_caller, p_via_operator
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
      delivery = case when i.mail_due then 'queued' else c.delivery end,
      reminded_day = case when i.mail_due and c.reminded_day is not null then guestpass.day_of(c) else c.reminded_day end,
      -- Reminders show it as the words of the invite's own inviter.
      personal_message = coalesce(
        case when c.invited_by = p_terms.invited_by then p_terms.personal_message end, c.personal_message
      )
    from unnest(p_invitees) i
    where c.id = any (v_live) and c.id = i.live_invite_id;
  end if;

  insert into public.client_invites (
    tablo_id, invited_email, invited_by, invite_token, token_seed, user_id, is_pending,
    created_at, expires_at, ttl_hours, locale, renewals, personal_message, reminded_day
  )
  select p_terms.tablo_id, i.email, p_terms.invited_by, i.token_hash, i.token_seed, i.user_id, true,
    now(), v_expires_at, p_terms.ttl_hours, p_terms.locale, coalesce(p_terms.renewals, 0),
    p_terms.personal_message, case when p_terms.reminds then 0 end
  from unnest(p_invitees) i
  where i.outcome = 'setup' and i.live_invite_id is null;
end $$;
revoke all on function guestpass.ensure_setup_invites from public, anon, authenticated;

create or replace function guestpass.queue_invite_mail(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_tablo_name constant text := guestpass_host.tablo_name(p_terms.tablo_id);
  v_inviter_email constant text := guestpass.address_of(p_terms.invited_by);
  v_inviter_name constant text := coalesce(guestpass.name_of(p_terms.invited_by), v_inviter_email);
begin
  with due as materialized (
    select i.email, i.user_id, i.outcome, i.live_invite_id, c.id as invite_id, c.expires_at,
      coalesce(p_terms.locale, c.locale) as locale, guestpass.access_end(p_terms.tablo_id, i.user_id) as access_ends_at
    from unnest(p_invitees) i, guestpass.pending_invite(p_terms.tablo_id, i.user_id) c
    where i.mail_due
  ), queued as (
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
      expires_at, access_ends_at, personal_message
    )
    select outcome, user_id, email, p_terms.tablo_id, invite_id, locale, v_tablo_name,
      v_inviter_name, v_inviter_email,
      case when invite_id is not null then least(expires_at, access_ends_at) end, access_ends_at, p_terms.personal_message
    from due
  )
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id, via_operator)
  select
    p_terms.tablo_id,
    case
      when outcome = 'notification' then 'notified'
      when p_terms.event_type is not null then p_terms.event_type
      when live_invite_id is null then 'invited'
      else 'resent'
    end,
    email, user_id, invite_id, p_terms.actor_id, p_terms.via_operator is true
  from due;
end $$;
revoke all on function guestpass.queue_invite_mail from public, anon, authenticated;

-- Every tablo to which the client may have access. Without the adapter's optional client_tablos, that
-- leaves out one which the host gave them by itself.
create or replace function guestpass.known_tablos(p_user_id uuid) returns setof text
language plpgsql stable set search_path = '' as $$
declare
  v_email constant text := guestpass.address_of(p_user_id);
  v_of_host text[];
begin
  if to_regproc('guestpass_host.client_tablos') is not null then
    v_of_host := array(select guestpass_host.client_tablos(p_user_id));
  end if;
  return query
    select unnest(v_of_host)
    union select g.tablo_id from guestpass.grants g where g.user_id = p_user_id
    union select i.tablo_id from public.client_invites i where i.user_id = p_user_id
    union select i.tablo_id from public.client_invites i where i.invited_email = v_email;
end $$;
revoke all on function guestpass.known_tablos from public, anon, authenticated;

create or replace function guestpass.directory_json(p_account guestpass.account) returns json
language plpgsql stable set search_path = '' as $$
begin
  return json_build_object(
    'userId', p_account.user_id,
    'email', coalesce(p_account.email, ''),
    'onboarded', p_account.is_onboarded,
    'lastSignInAt', p_account.last_sign_in_at,
    'tablos', array(
      select json_build_object(
        'tabloId', id,
        'tabloName', coalesce(guestpass_host.tablo_name(id), ''),
        'role', coalesce(g.role, guestpass.default_role()),
        'accessEndsAt', g.ends_at at time zone 'UTC',
        'invitedBy', g.invited_by
      )
      from guestpass.known_tablos(p_account.user_id) id
      left join guestpass.grants g on g.tablo_id = id and g.user_id = p_account.user_id
      where guestpass_host.tablo_role(id, p_account.user_id) is not null and not guestpass.is_shut_out(g.ends_at)
      order by id
    )
  );
end $$;
revoke all on function guestpass.directory_json from public, anon, authenticated;

create or replace function public.guestpass_list_all_clients(p_email text, p_after uuid, p_limit integer) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_user_id uuid;
  v_account guestpass.account;
  v_page json[] := '{}';
  v_by_id no scroll cursor for
    select user_id from guestpass.clients
    where user_id > coalesce(p_after, '00000000-0000-0000-0000-000000000000') order by user_id;
begin
  perform guestpass.require_service_role();
  if p_email is not null then
    return json_build_object('rows', array(
      select guestpass.directory_json(a) from guestpass.account(guestpass.account_id(p_email)) a
      where a.is_client and (a.user_id <= p_after) is not true
    ));
  end if;

  open v_by_id;
  while cardinality(v_page) < p_limit loop
    fetch v_by_id into v_user_id;
    exit when not found;
    v_account := guestpass.account(v_user_id);
    if v_account.is_client then
      v_page := v_page || guestpass.directory_json(v_account);
    end if;
  end loop;
  close v_by_id;
  return json_build_object('rows', v_page);
end $$;
revoke all on function public.guestpass_list_all_clients from public, anon, authenticated;
grant execute on function public.guestpass_list_all_clients to service_role;

-- Withdraws the access of a locked client whose end date has come.
create or replace function guestpass.end_access(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_user_id);
begin
  if v_account.is_onboarded then
    perform guestpass.complete_onboarding(array[p_user_id], false);
  end if;
  -- Somebody whom the host has since made a member, or shut out, loses nothing now.
  if guestpass_host.is_client(p_user_id) and guestpass_host.tablo_role(p_tablo_id, p_user_id) is not null then
    insert into guestpass.events (tablo_id, type, email, user_id)
    values (p_tablo_id, 'access_ended', coalesce(v_account.email, ''), p_user_id);
  end if;
  update public.client_invites set is_pending = false, access_ended_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id
    and cancelled_at is null and setup_completed_at is null and access_ended_at is null;
  perform guestpass.withdraw(p_tablo_id, p_user_id);
end $$;
revoke all on function guestpass.end_access from public, anon, authenticated;

-- Gives how many it ended, and what the adapter said if it failed. Failures must not keep the others in,
-- so each is undone by itself, and the latest end dates come first.
create or replace function guestpass.end_due_access(p_limit integer, out ended integer, out problem text)
language plpgsql set search_path = '' as $$
declare
  v_grant guestpass.grants;
begin
  ended := 0;
  for v_grant in select * from guestpass.grants where ends_at <= now() order by ends_at desc limit p_limit loop
    continue when not guestpass.try_lock_client(v_grant.user_id);
    continue when not guestpass.is_past_end(v_grant.tablo_id, v_grant.user_id);
    begin
      perform guestpass.end_access(v_grant.tablo_id, v_grant.user_id);
      ended := ended + 1;
    exception when others then
      problem := sqlerrm;
    end;
  end loop;
end $$;
revoke all on function guestpass.end_due_access from public, anon, authenticated;

create or replace function guestpass.queue_warnings(p_grant guestpass.grants) returns void
language plpgsql set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_grant.user_id);
begin
  if not guestpass.can_be_mailed(p_grant.tablo_id, v_account) then
    return;
  end if;
  insert into guestpass.outbox (
    kind, user_id, email, tablo_id, locale, tablo_name, inviter_name, inviter_email, access_ends_at
  ) values (
    'access_ending', p_grant.user_id, v_account.email, p_grant.tablo_id, p_grant.locale,
    guestpass_host.tablo_name(p_grant.tablo_id), guestpass.inviter_name(p_grant.invited_by),
    guestpass.address_of(p_grant.invited_by), p_grant.ends_at
  );
  perform guestpass.tell_inviter(
    'client_access_ending', p_grant.tablo_id, p_grant.user_id, v_account.email, p_grant.invited_by
  );
end $$;
revoke all on function guestpass.queue_warnings from public, anon, authenticated;

-- warned_day is the nearest of p_days that this end date has been warned of, so days that were missed
-- give one warning between them. Gives how many end dates it dealt with.
create or replace function guestpass.warn_of_ends(p_days integer[], p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_day integer;
  v_grant guestpass.grants;
  v_count integer := 0;
begin
  for v_day in select d from unnest(p_days) d order by d loop
    for v_grant in
      select * from guestpass.grants
      where ends_at > now() and ends_at <= now() + v_day * interval '24 hours' and (warned_day <= v_day) is not true
      order by ends_at limit p_limit - v_count
    loop
      continue when not guestpass.try_lock_client(v_grant.user_id);
      update guestpass.grants set
        warned_day = (select min(d) from unnest(p_days) d where ends_at <= now() + d * interval '24 hours')
      where tablo_id = v_grant.tablo_id and user_id = v_grant.user_id
        and ends_at = v_grant.ends_at and warned_day is not distinct from v_grant.warned_day;
      continue when not found;
      perform guestpass.queue_warnings(v_grant);
      v_count := v_count + 1;
    end loop;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.warn_of_ends from public, anon, authenticated;

-- The account's address and its earlier ones, but for any that is somebody else's by now.
create or replace function guestpass.addresses_of(p_user_id uuid) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select email from (
      select guestpass.address_of(p_user_id)
      union select invited_email from public.client_invites where user_id = p_user_id
      union select coalesce(client_email, email) from guestpass.outbox where user_id = p_user_id
    ) known (email)
    where email like '%@%' and coalesce(guestpass.account_id(email), p_user_id) = p_user_id
  );
end $$;
revoke all on function guestpass.addresses_of from public, anon, authenticated;

-- The clients whose invites or mail hold one of these addresses. No index can serve this.
create or replace function guestpass.clients_mentioning(p_addresses text[]) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select m.user_id from guestpass.outbox m, unnest(p_addresses) address
    where strpos(lower(concat_ws(
      ' ', m.email, m.client_email, m.inviter_email, m.inviter_name, m.tablo_name, m.personal_message
    )), address) > 0
    union
    select i.user_id from public.client_invites i, unnest(p_addresses) address
    where i.invited_email = address or strpos(lower(i.personal_message), address) > 0
  );
end $$;
revoke all on function guestpass.clients_mentioning from public, anon, authenticated;

-- The text without the address, in any case. A longer address that contains it is somebody else's.
create or replace function guestpass.without_address(p_text text, p_address text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return regexp_replace(
    p_text,
    '(?<![[:alnum:]])' || regexp_replace(p_address, '[^[:alnum:]]', '\\\&', 'g') || '(?!\.?[[:alnum:]])',
    '[…]', 'gi'
  );
end $$;
revoke all on function guestpass.without_address from public, anon, authenticated;

-- Takes an address out of the rows of these locked clients.
create or replace function guestpass.erase_mentions(p_address text, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.outbox where user_id = any (p_user_ids) and p_address in (email, client_email);
  update guestpass.outbox set
    inviter_email = nullif(inviter_email, p_address),
    inviter_name = guestpass.without_address(inviter_name, p_address),
    tablo_name = guestpass.without_address(tablo_name, p_address),
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids);

  delete from public.client_invites where invited_email = p_address and user_id is null;
  update public.client_invites set
    invited_email = guestpass.without_address(invited_email, p_address),
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids);
end $$;
revoke all on function guestpass.erase_mentions from public, anon, authenticated;

create or replace function guestpass.erase_from_history(p_user_id uuid, p_addresses text[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform set_config('guestpass.erasing', 'on', true);
  update guestpass.events set
    email = case when user_id = p_user_id or email = any (p_addresses) then '' else email end,
    user_id = nullif(user_id, p_user_id),
    actor_id = nullif(actor_id, p_user_id)
  where user_id = p_user_id or actor_id = p_user_id or email = any (p_addresses);
  perform set_config('guestpass.erasing', '', true);
end $$;
revoke all on function guestpass.erase_from_history from public, anon, authenticated;

create or replace function public.guestpass_begin_erasure(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_addresses text[];
  v_others uuid[];
begin
  perform guestpass.require_service_role();
  v_addresses := guestpass.addresses_of(p_user_id);
  v_others := guestpass.clients_mentioning(v_addresses);
  perform guestpass.lock_clients(v_others || p_user_id);
  if not exists (select from auth.users where id = p_user_id) then
    if not exists (select from guestpass.erasures where user_id = p_user_id) then
      perform guestpass.refuse('client_not_found');
    end if;
    return json_build_object('done', true);
  -- The host is asked too, for a client whom Auth has soft-deleted.
  elsif not coalesce((guestpass.account(p_user_id)).is_client, guestpass_host.is_client(p_user_id)) then
    perform guestpass.refuse('client_not_found');
  end if;

  insert into guestpass.erasures (user_id) values (p_user_id) on conflict do nothing;
  perform guestpass.withdraw(id, p_user_id) from guestpass.known_tablos(p_user_id) id;
  delete from guestpass.outbox where user_id = p_user_id;
  delete from public.client_invites where user_id = p_user_id;
  perform guestpass.erase_mentions(address, v_others) from unnest(v_addresses) address;
  perform guestpass.erase_from_history(p_user_id, v_addresses);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_begin_erasure from public, anon, authenticated;
grant execute on function public.guestpass_begin_erasure to service_role;

-- Auth answers a deletion with `{}`, which anything might say. So the table has the last word.
create or replace function public.guestpass_finish_erasure(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  if exists (select from auth.users where id = p_user_id) then
    perform guestpass.refuse('upstream_unavailable');
  end if;
  delete from guestpass.erasures where user_id = p_user_id;
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_finish_erasure from public, anon, authenticated;
grant execute on function public.guestpass_finish_erasure to service_role;

-- The role of a client who was never given one.
create or replace function guestpass.default_role() returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select default_role from guestpass.settings);
end $$;
revoke all on function guestpass.default_role from public, anon, authenticated;

create or replace function guestpass.access_end(p_tablo_id text, p_user_id uuid) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return (select ends_at from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id);
end $$;
revoke all on function guestpass.access_end from public, anon, authenticated;

-- True from the end date until guestpass.end_access has tidied up.
create or replace function guestpass.is_past_end(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(guestpass.access_end(p_tablo_id, p_user_id) <= now(), false);
end $$;
revoke all on function guestpass.is_past_end from public, anon, authenticated;

create or replace function guestpass.has_access(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass_host.tablo_role(p_tablo_id, p_user_id) is not null
    and not guestpass.is_past_end(p_tablo_id, p_user_id);
end $$;
revoke all on function guestpass.has_access from public, anon, authenticated;

-- Gives a locked client this end date, and this role unless it is null.
create or replace function guestpass.change_grant(p_terms guestpass.terms, p_user_id uuid, p_ends_at timestamptz)
returns void language plpgsql set search_path = '' as $$
declare
  v_old guestpass.grants;
begin
  select * into v_old from guestpass.grants where tablo_id = p_terms.tablo_id and user_id = p_user_id;
  insert into guestpass.grants as g (tablo_id, user_id, role, ends_at)
  values (p_terms.tablo_id, p_user_id, p_terms.role, p_ends_at)
  on conflict (tablo_id, user_id) do update set
    role = coalesce(excluded.role, g.role),
    ends_at = excluded.ends_at,
    warned_day = case when g.ends_at = excluded.ends_at then g.warned_day end;

  if p_terms.role <> coalesce(v_old.role, guestpass.default_role()) or p_ends_at is distinct from v_old.ends_at then
    insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
    values (
      p_terms.tablo_id, 'changed', coalesce((guestpass.account(p_user_id)).email, ''), p_user_id,
      p_terms.actor_id, p_terms.via_operator
    );
  end if;
end $$;
revoke all on function guestpass.change_grant from public, anon, authenticated;

-- Whoever had access keeps what the invite does not name. Anyone else starts afresh, as the host may
-- have withdrawn their access without telling guestpass.
create or replace function guestpass.record_grants(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_invitee guestpass.invitee;
begin
  foreach v_invitee in array p_invitees loop
    if not v_invitee.has_access then
      insert into guestpass.grants (tablo_id, user_id, role, ends_at, invited_by, locale)
      values (
        p_terms.tablo_id, v_invitee.user_id, coalesce(p_terms.role, p_terms.default_role), p_terms.access_ends_at,
        p_terms.invited_by, p_terms.locale
      )
      on conflict (tablo_id, user_id) do update set
        role = excluded.role, ends_at = excluded.ends_at, warned_day = null,
        invited_by = excluded.invited_by, locale = excluded.locale;
      continue;
    end if;

    insert into guestpass.grants as g (tablo_id, user_id, invited_by, locale)
    values (p_terms.tablo_id, v_invitee.user_id, p_terms.invited_by, p_terms.locale)
    on conflict (tablo_id, user_id) do update set
      invited_by = coalesce(g.invited_by, excluded.invited_by), locale = coalesce(excluded.locale, g.locale);
    if p_terms.role is not null or p_terms.access_ends_at is not null then
      perform guestpass.change_grant(
        p_terms, v_invitee.user_id,
        coalesce(p_terms.access_ends_at, guestpass.access_end(p_terms.tablo_id, v_invitee.user_id))
      );
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_grants from public, anon, authenticated;

-- A null p_role keeps the role. p_ends_at counts only with p_sets_end, and null then lifts the end.
create or replace function public.guestpass_change_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_role text, p_sets_end boolean, p_ends_at timestamptz,
  p_mfa text, p_via_operator boolean
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, '{}');
  v_terms.role := p_role;
  perform guestpass.lock_clients(array[p_user_id]);
  if ((guestpass.account(p_user_id)).is_client and guestpass.has_access(p_tablo_id, p_user_id)) is not true then
    perform guestpass.refuse('client_not_found');
  end if;

  perform guestpass.change_grant(
    v_terms, p_user_id, case when p_sets_end then p_ends_at else guestpass.access_end(p_tablo_id, p_user_id) end
  );
  return guestpass.client_json(p_tablo_id, p_user_id);
end $$;
revoke all on function public.guestpass_change_client from public, anon, authenticated;
grant execute on function public.guestpass_change_client to service_role;

-- Null for an account that is gone, or has no address.
create or replace function guestpass.address_of(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select nullif(u.email, '') from auth.users u where u.id = p_user_id and u.deleted_at is null);
end $$;
revoke all on function guestpass.address_of from public, anon, authenticated;

create or replace function guestpass.name_of(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case when p_user_id is not null then nullif(btrim(guestpass_host.user_name(p_user_id)), '') end;
end $$;
revoke all on function guestpass.name_of from public, anon, authenticated;

create or replace function guestpass.inviter_name(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(guestpass.name_of(p_user_id), guestpass.address_of(p_user_id));
end $$;
revoke all on function guestpass.inviter_name from public, anon, authenticated;

-- Null once they may no longer know who the tablo's clients are.
create or replace function guestpass.admin_address(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_user_id);
begin
  if v_account.user_id is null or v_account.is_client or v_account.is_banned then
    return null;
  end if;
  return case when guestpass_host.tablo_role(p_tablo_id, p_user_id) = 'admin' then nullif(v_account.email, '') end;
end $$;
revoke all on function guestpass.admin_address from public, anon, authenticated;

-- The row belongs to the client whom it is about: it is under their lock, and goes with their account.
create or replace function guestpass.tell_inviter(
  p_kind text, p_tablo_id text, p_client_id uuid, p_client_email text, p_inviter_id uuid
) returns void language plpgsql set search_path = '' as $$
declare
  v_address constant text := guestpass.admin_address(p_tablo_id, p_inviter_id);
begin
  if v_address is not null then
    insert into guestpass.outbox (
      kind, user_id, recipient_id, email, client_email, tablo_id, tablo_name, inviter_name, access_ends_at
    ) values (
      p_kind, p_client_id, p_inviter_id, v_address, p_client_email, p_tablo_id,
      coalesce(guestpass_host.tablo_name(p_tablo_id), ''), guestpass.inviter_name(p_inviter_id),
      guestpass.access_end(p_tablo_id, p_client_id)
    );
  end if;
end $$;
revoke all on function guestpass.tell_inviter from public, anon, authenticated;

-- A host that cleared its flag by hand has left the Postgres role behind, so either marks a client here.
create or replace function guestpass.require_promotable(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_lease_until constant timestamptz := (select lease_until from guestpass.clients where user_id = p_user_id);
begin
  if exists (select from guestpass.erasures where user_id = p_user_id) or not exists (
    select from auth.users u
    where u.id = p_user_id and u.deleted_at is null
      and (u.role = 'guestpass_client' or (guestpass.account(u.id)).is_client)
  ) then
    perform guestpass.refuse('client_not_found');
  -- A link's password must not land on a member's account.
  elsif v_lease_until > clock_timestamp() then
    perform guestpass.refuse('setup_in_progress', guestpass.seconds_until(v_lease_until));
  end if;
end $$;
revoke all on function guestpass.require_promotable from public, anon, authenticated;

-- Leaves the client with the access that they have now, and with no link, end date or unsent invite.
create or replace function guestpass.close_client_affairs(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.end_lease(p_user_id, false);
  perform guestpass.end_access(tablo_id, user_id) from guestpass.grants where user_id = p_user_id and ends_at <= now();
  insert into guestpass.events (tablo_id, type, email, user_id, via_operator)
  select id, 'promoted', coalesce(guestpass.address_of(p_user_id), ''), p_user_id, true
  from guestpass.known_tablos(p_user_id) id
  where guestpass_host.tablo_role(id, p_user_id) is not null;

  update public.client_invites set is_pending = false where user_id = p_user_id and is_pending;
  update public.client_invites set is_pending = false
  where invited_email = guestpass.address_of(p_user_id) and user_id is null and is_pending;
  update guestpass.outbox set state = 'dropped'
  where user_id = p_user_id and state = 'queued' and kind <> 'password_set';
  delete from guestpass.grants where user_id = p_user_id;
end $$;
revoke all on function guestpass.close_client_affairs from public, anon, authenticated;

create or replace function guestpass.make_member(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_can_mark constant boolean := to_regproc('guestpass_host.mark_member') is not null;
begin
  update auth.users set
    role = case when role = 'guestpass_client' then 'authenticated' else role end,
    raw_app_meta_data = raw_app_meta_data - 'is_client'
  where id = p_user_id;
  if v_can_mark then
    perform guestpass_host.mark_member(p_user_id);
  end if;
  if guestpass_host.is_client(p_user_id) then
    perform guestpass.refuse('adapter_incomplete', p_sentence => case
      when v_can_mark then 'guestpass_host.mark_member did not make guestpass_host.is_client false.'
      else 'The host adapter cannot clear its client flag. Add the function guestpass_host.mark_member(p_user_id uuid).'
    end);
  end if;
end $$;
revoke all on function guestpass.make_member from public, anon, authenticated;

create or replace function public.guestpass_promote(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.lock_clients(array[p_user_id]);
  perform guestpass.require_promotable(p_user_id);
  perform guestpass.close_client_affairs(p_user_id);
  perform guestpass.make_member(p_user_id);
  if to_regproc('guestpass_host.on_promoted') is not null then
    perform guestpass_host.on_promoted(p_user_id);
  end if;
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_promote from public, anon, authenticated;
grant execute on function public.guestpass_promote to service_role;

-- Six hours ahead of the clock, so that a reminder never follows hard on another mail.
create or replace function guestpass.day_of(p_invite public.client_invites) returns integer
language plpgsql stable set search_path = '' as $$
begin
  return floor(extract(epoch from now() + interval '6 hours' - p_invite.created_at::timestamptz) / 86400);
end $$;
revoke all on function guestpass.day_of from public, anon, authenticated;

create or replace function guestpass.is_unanswered(p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.link_state(p_invite) = 'live'
    and (guestpass.account(p_invite.user_id)).last_sign_in_at is null
    and p_invite.delivery in ('sent', 'delivered')
    -- A bounce or a complaint is about the address, whichever tablo the mail was for.
    and not exists (
      select from guestpass.outbox m
      where m.user_id = p_invite.user_id and m.email = p_invite.invited_email and m.state in ('bounced', 'complained')
    );
end $$;
revoke all on function guestpass.is_unanswered from public, anon, authenticated;

create or replace function guestpass.queue_reminder(p_invite public.client_invites) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.outbox (
    kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
    expires_at, access_ends_at, personal_message
  ) values (
    'reminder', p_invite.user_id, p_invite.invited_email, p_invite.tablo_id, p_invite.id, p_invite.locale,
    guestpass_host.tablo_name(p_invite.tablo_id), guestpass.inviter_name(p_invite.invited_by),
    guestpass.address_of(p_invite.invited_by), guestpass.link_expiry(p_invite),
    guestpass.access_end(p_invite.tablo_id, p_invite.user_id), p_invite.personal_message
  );
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_invite.tablo_id, 'reminded', p_invite.invited_email, p_invite.user_id, p_invite.id);
end $$;
revoke all on function guestpass.queue_reminder from public, anon, authenticated;

-- The invites that have reached one of p_days since they were last seen, and those never seen. Each
-- value of reminded_day is a range of the index, so no invite is read before its time.
create or replace function guestpass.invites_to_look_at(p_days integer[], p_limit integer) returns setof public.client_invites
language plpgsql stable set search_path = '' as $$
begin
  return query
    select due.*
    from generate_series(0, (select max(d) - 1 from unnest(p_days) d)) seen, lateral (
      select * from public.client_invites i
      where i.is_pending and i.token_seed is not null and i.reminded_day = seen
        and i.created_at <= now() - (select min(d) from unnest(p_days) d where d > seen) * interval '24 hours'
      order by i.created_at limit p_limit
    ) due
    limit p_limit;
  return query
    select * from public.client_invites i
    where i.is_pending and i.token_seed is not null and i.reminded_day is null
    order by i.reminded_day, i.created_at limit p_limit;
end $$;
revoke all on function guestpass.invites_to_look_at from public, anon, authenticated;

-- An invite that is seen for the first time is owed nothing for the days behind it, and days that were
-- missed give one reminder between them. Gives how many invites it dealt with.
create or replace function guestpass.remind(p_schedule guestpass.schedule, p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_seen public.client_invites;
  v_invite public.client_invites;
  v_count integer := 0;
begin
  for v_seen in select * from guestpass.invites_to_look_at(p_schedule.reminder_days, p_limit) loop
    continue when not guestpass.try_lock_client(v_seen.user_id);
    update public.client_invites set reminded_day = guestpass.day_of(v_seen)
    where id = v_seen.id and reminded_day is not distinct from v_seen.reminded_day
    returning * into v_invite;
    continue when not found;
    v_count := v_count + 1;
    if v_seen.reminded_day is not null and guestpass.is_unanswered(v_invite)
      and guestpass.is_domain_allowed(v_invite.invited_email, p_schedule.allowed_domains, p_schedule.blocked_domains)
    then
      perform guestpass.queue_reminder(v_invite);
    end if;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.remind from public, anon, authenticated;

-- A link ends with the access that it leads to.
create or replace function guestpass.link_expiry(p_invite public.client_invites) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return least(p_invite.expires_at::timestamptz, guestpass.access_end(p_invite.tablo_id, p_invite.user_id));
end $$;
revoke all on function guestpass.link_expiry from public, anon, authenticated;

create or replace function guestpass.has_outlived_access(p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_invite.access_ended_at is not null or guestpass.is_past_end(p_invite.tablo_id, p_invite.user_id);
end $$;
revoke all on function guestpass.has_outlived_access from public, anon, authenticated;

-- 'live', or the error code that says why the link does not work. It is worked out on every call,
-- because Auth and the host change passwords, addresses and tablos without telling guestpass.
create or replace function guestpass.link_state(p_invite public.client_invites) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_invite.user_id);
  v_has_access boolean;
begin
  if (v_account.is_client and v_account.email = p_invite.invited_email) is not true then
    return 'invite_not_found';
  end if;
  v_has_access := guestpass_host.tablo_role(p_invite.tablo_id, p_invite.user_id) is not null;
  return case
    when not v_has_access and guestpass_host.tablo_name(p_invite.tablo_id) is null then 'invite_not_found'
    when p_invite.cancelled_at is not null then 'invite_cancelled'
    when v_account.is_banned then 'account_disabled'
    when v_account.is_onboarded or p_invite.setup_completed_at is not null then 'invite_used'
    when guestpass.has_outlived_access(p_invite) then 'invite_expired'
    when not v_has_access then 'invite_cancelled'
    when not p_invite.is_pending or p_invite.expires_at <= now() then 'invite_expired'
    else 'live'
  end;
end $$;
revoke all on function guestpass.link_state from public, anon, authenticated;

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
    'expiresAt', guestpass.link_expiry(v_invite)
  );
end $$;
revoke all on function public.guestpass_read_link from public, anon, authenticated;
grant execute on function public.guestpass_read_link to service_role;

create or replace function guestpass.can_be_mailed(p_tablo_id text, p_client guestpass.account) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (p_client.is_client and not p_client.is_banned and p_client.email <> '') is true
    and guestpass.has_access(p_tablo_id, p_client.user_id);
end $$;
revoke all on function guestpass.can_be_mailed from public, anon, authenticated;

-- False as well once it has waited for longer than any link lives.
create or replace function guestpass.is_mail_current(p_mail guestpass.outbox, p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_client constant guestpass.account := guestpass.account(p_mail.user_id);
  v_address constant text := case
    when p_mail.recipient_id is null then v_client.email
    else guestpass.admin_address(p_mail.tablo_id, p_mail.recipient_id)
  end;
begin
  if v_address is distinct from p_mail.email or p_mail.created_at <= now() - interval '30 days' then
    return false;
  elsif p_mail.kind in ('password_set', 'invite_accepted', 'invite_failed') then
    return true;
  end if;
  return guestpass.can_be_mailed(p_mail.tablo_id, v_client) and (case p_mail.kind
    -- A client who has a password by now still has to hear of this tablo; the link leads to sign-in.
    when 'setup' then p_invite.id is not null
      and (v_client.is_onboarded or (p_invite.is_pending and p_invite.expires_at > now()))
    when 'notification' then true
    when 'reminder' then guestpass.is_unanswered(p_invite)
    else p_mail.access_ends_at = guestpass.access_end(p_mail.tablo_id, p_mail.user_id)
  end) is true;
end $$;
revoke all on function guestpass.is_mail_current from public, anon, authenticated;

create or replace function guestpass.invite_of(p_mail guestpass.outbox) returns public.client_invites
language plpgsql stable set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites where id = p_mail.invite_id;
  return v_invite;
end $$;
revoke all on function guestpass.invite_of from public, anon, authenticated;

-- A claimed mail as the sender needs it.
create or replace function guestpass.mail_json(p_mail guestpass.outbox) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_invite constant public.client_invites := guestpass.invite_of(p_mail);
begin
  return json_build_object(
    'id', p_mail.id,
    'kind', p_mail.kind,
    'attempt', p_mail.attempts,
    'obsolete', not guestpass.is_mail_current(p_mail, v_invite),
    'userId', p_mail.user_id,
    'email', p_mail.email,
    'locale', p_mail.locale,
    'tabloId', p_mail.tablo_id,
    'tabloName', p_mail.tablo_name,
    'inviterName', p_mail.inviter_name,
    'inviterEmail', p_mail.inviter_email,
    'expiresAt', p_mail.expires_at,
    'accessEndsAt', p_mail.access_ends_at at time zone 'UTC',
    'message', p_mail.personal_message,
    'clientEmail', p_mail.client_email,
    'link', case when v_invite.token_seed is not null then
      json_build_object('seed', v_invite.token_seed, 'hash', v_invite.invite_token)
    end
  );
end $$;
revoke all on function guestpass.mail_json from public, anon, authenticated;

-- Tells the history, and perhaps the inviter, that a mail to a locked client did not arrive.
create or replace function guestpass.note_undelivered(p_mail guestpass.outbox, p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_mail.tablo_id, 'mail_' || p_mail.state, p_mail.email, p_mail.user_id, p_mail.invite_id);
  if p_notify_inviter and p_mail.kind <> 'access_ending' and guestpass.has_access(p_mail.tablo_id, p_mail.user_id) then
    perform guestpass.tell_inviter('invite_failed', p_mail.tablo_id, p_mail.user_id, p_mail.email, coalesce(
      (guestpass.invite_of(p_mail)).invited_by,
      (select invited_by from guestpass.grants where tablo_id = p_mail.tablo_id and user_id = p_mail.user_id)
    ));
  end if;
end $$;
revoke all on function guestpass.note_undelivered from public, anon, authenticated;

-- Moves a locked client's mail to a later state. Reports repeat and overtake each other, so a state
-- never goes back.
create or replace function guestpass.advance_mail(p_id uuid, p_state text, p_provider_id text, p_notify_inviter boolean)
returns void language plpgsql set search_path = '' as $$
declare
  c_order constant text[] := array['queued', 'sent', 'failed', 'delivered', 'bounced', 'complained', 'dropped'];
  v_mail guestpass.outbox;
begin
  update guestpass.outbox set state = p_state, provider_id = coalesce(provider_id, p_provider_id)
  where id = p_id and array_position(c_order, state) < array_position(c_order, p_state)
  returning * into v_mail;
  if not found or p_state = 'dropped' then
    return;
  end if;

  -- An invite shows what became of its latest mail.
  if v_mail.invite_id is not null and not exists (
    select from guestpass.outbox later
    where later.user_id = v_mail.user_id and later.created_at > v_mail.created_at
      and later.invite_id = v_mail.invite_id and later.state <> 'dropped'
  ) then
    update public.client_invites set delivery = p_state where id = v_mail.invite_id;
  end if;

  if p_state in ('failed', 'bounced') and v_mail.kind <> 'password_set' and v_mail.recipient_id is null then
    perform guestpass.note_undelivered(v_mail, p_notify_inviter);
  end if;
end $$;
revoke all on function guestpass.advance_mail from public, anon, authenticated;

create or replace function guestpass.record_mail_reports(p_reports guestpass.mail_report[], p_notify_inviter boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_report guestpass.mail_report;
  v_mail guestpass.outbox;
begin
  perform guestpass.lock_clients(array(select r.user_id from unnest(p_reports) r));
  foreach v_report in array p_reports loop
    if v_report.outcome = 'sent' then
      perform guestpass.advance_mail(v_report.id, 'sent', v_report.provider_id, false);
      continue;
    end if;
    -- Bad news counts only from the sender that still holds the mail.
    update guestpass.outbox
    set next_attempt_at = now() + make_interval(secs => coalesce(v_report.retry_seconds, 0))
    where id = v_report.id and state = 'queued' and attempts = v_report.attempt
    returning * into v_mail;
    continue when not found or v_report.outcome <> 'failed';
    -- A reminder or a warning that is no longer needed is nobody's bad news.
    if v_mail.kind in ('reminder', 'access_ending') and not guestpass.is_mail_current(v_mail, guestpass.invite_of(v_mail)) then
      perform guestpass.advance_mail(v_report.id, 'dropped', null, false);
    else
      perform guestpass.advance_mail(v_report.id, 'failed', null, p_notify_inviter);
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_mail_reports from public, anon, authenticated;

-- Takes the sender's reports and leases it more mail, in one round trip. Claiming skips locked rows
-- and waits for nothing, so it needs no lock on the clients.
--
-- p_kinds are those that the sender can write. The default is for one that does not say.
create or replace function public.guestpass_mail_exchange(
  p_reports json, p_limit integer, p_lease_seconds integer,
  p_kinds text[] default '{setup,notification,password_set}', p_notify_inviter boolean default false
) returns json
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
    perform guestpass.record_mail_reports(v_reports, p_notify_inviter);
  end if;

  v_due := array(
    select id from guestpass.outbox
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds)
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

-- For a request that waits for its own mail: puts these clients' new mail ahead of any backlog, and
-- counts what has not got beyond its first attempt.
create or replace function public.guestpass_mail_hurry(p_user_ids uuid[]) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_front timestamptz;
  v_untried uuid[];
  v_behind uuid[];
begin
  perform guestpass.require_service_role();
  v_front := (select min(next_attempt_at) from guestpass.outbox where state = 'queued');
  v_untried := array(
    select id from guestpass.outbox
    where user_id = any (p_user_ids) and created_at > now() - interval '1 minute' and state = 'queued' and attempts <= 1
  );
  v_behind := array(select id from guestpass.outbox where id = any (v_untried) and attempts = 0 for update skip locked);
  update guestpass.outbox set next_attempt_at = least(next_attempt_at, v_front - interval '1 microsecond')
  where id = any (v_behind);
  return json_build_object('untried', cardinality(v_untried));
end $$;
revoke all on function public.guestpass_mail_hurry from public, anon, authenticated;
grant execute on function public.guestpass_mail_hurry to service_role;

-- Resend's news can overtake the sender's report of the provider's id, so our own id, which travels
-- as a tag, comes first. News of other programs' mail is ignored.
create or replace function public.guestpass_record_delivery(
  p_mail_id uuid, p_provider_id text, p_state text, p_notify_inviter boolean default false
) returns json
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
    perform guestpass.advance_mail(v_mail.id, p_state, p_provider_id, p_notify_inviter);
  end if;
  return json_build_object('done', true, 'userId', v_mail.user_id);
end $$;
revoke all on function public.guestpass_record_delivery from public, anon, authenticated;
grant execute on function public.guestpass_record_delivery to service_role;

-- Ends the invites of locked clients who now have a password, by whatever route. Inviters hear only of a
-- link's use, as any other route is noticed late.
create or replace function guestpass.complete_onboarding(p_user_ids uuid[], p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
declare
  v_accepted bigint[];
begin
  with completed as (
    update public.client_invites set is_pending = false, setup_completed_at = now()
    -- A removal can end an invite while its password is on the way. The client is told all the same.
    where user_id = any (p_user_ids) and (is_pending or (used_at is not null and setup_completed_at is null))
    returning *
  ), logged as (
    insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id)
    select tablo_id, 'completed', invited_email, user_id, id, user_id from completed where cancelled_at is null
  ), confirmed as (
    insert into guestpass.outbox (kind, user_id, email, tablo_id, locale, tablo_name)
    select distinct on (user_id) 'password_set', user_id, invited_email, tablo_id, locale,
      coalesce(guestpass_host.tablo_name(tablo_id), '')
    from completed where used_at is not null
    order by user_id, used_at desc
    returning user_id
  )
  select array_agg(id) into v_accepted from completed where user_id in (table confirmed);

  if p_notify_inviter then
    perform guestpass.tell_inviter('invite_accepted', tablo_id, user_id, invited_email, invited_by)
    from public.client_invites where id = any (v_accepted) and guestpass.has_access(tablo_id, user_id);
  end if;
end $$;
revoke all on function guestpass.complete_onboarding from public, anon, authenticated;

-- Ends a locked client's lease. The stored hash says whether a password landed.
create or replace function guestpass.end_lease(p_user_id uuid, p_notify_inviter boolean) returns void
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
revoke all on function guestpass.end_lease from public, anon, authenticated;

-- Ends an attempt. p_may_still_land says that Auth could yet be working on it.
create or replace function public.guestpass_settle_setup(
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
revoke all on function public.guestpass_settle_setup from public, anon, authenticated;
grant execute on function public.guestpass_settle_setup to service_role;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261221101553);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

notify pgrst, 'reload schema';
