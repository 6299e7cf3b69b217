-- Mail goes to Resend in batches, and lists and reports cost less.

alter table guestpass.outbox add column batch_id uuid;
create index outbox_batch_idx on guestpass.outbox (batch_id) where batch_id is not null;

-- The rest is written from guestpass's sql/ by `cargo xtask migration`.

drop function guestpass.invite_obstacle;
drop function guestpass.invite_json;
drop function public.guestpass_mail_exchange;

-- All null for no user, or a deleted one. p_client is all null unless guestpass has enrolled them.
create or replace function guestpass.account_of(p_user auth.users, p_client guestpass.clients) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  -- What guestpass creates accounts with: well-formed bcrypt that no password matches.
  c_placeholder constant text := '$2a$10$' || repeat('.', 53);
begin
  if p_user.id is null or p_user.deleted_at is not null then
    return null;
  end if;
  return (
    p_user.id,
    p_user.email,
    -- app_metadata speaks for an account that Auth has made and guestpass has not yet enrolled.
    -- From then on the host's flag alone decides, so that the host can make a client a member.
    (p_client.user_id is null and coalesce(p_user.raw_app_meta_data -> 'is_client' = 'true', false))
      or guestpass_host.is_client(p_user.id),
    coalesce(p_user.banned_until > now(), false),
    p_user.email_confirmed_at is not null,
    coalesce(p_user.encrypted_password, '') not in ('', c_placeholder)
      and sha256(convert_to(p_user.encrypted_password, 'UTF8')) is distinct from p_client.unseen_password_digest,
    p_user.last_sign_in_at
  )::guestpass.account;
end $$;
revoke all on function guestpass.account_of from public, anon, authenticated;

create or replace function guestpass.account(p_user_id uuid) returns guestpass.account
language plpgsql stable set search_path = '' as $$
begin
  return (
    select guestpass.account_of(u, c) from auth.users u left join guestpass.clients c on c.user_id = u.id
    where u.id = p_user_id
  );
end $$;
revoke all on function guestpass.account from public, anon, authenticated;

-- Takes the locks that every change to these accounts needs. A client that is new to guestpass is
-- enrolled and marked for the host first. Members are left alone.
create or replace function guestpass.lock_clients(p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_new guestpass.account;
begin
  for v_new in
    select a.*
    from (
      select id from unnest(p_user_ids) id
      where id is not null and (select true from guestpass.clients c where c.user_id = id) is null
      order by id
    ) unknown, guestpass.account(unknown.id) a
    where a.is_client
    order by a.user_id
  loop
    insert into guestpass.clients (user_id) values (v_new.user_id) on conflict do nothing;
    -- Whoever came first may have made them a member since.
    continue when not found;
    if not guestpass_host.is_client(v_new.user_id) then
      perform guestpass_host.mark_client(v_new.user_id, v_new.email);
      -- An enrolled account without the host's flag would pass for a member.
      if guestpass_host.is_client(v_new.user_id) is not true then
        raise 'guestpass_host.mark_client did not make guestpass_host.is_client true';
      end if;
    end if;
    -- An older API creates accounts without the role.
    perform guestpass.give_client_role(array[v_new.user_id]);
  end loop;

  perform from guestpass.clients where user_id = any (p_user_ids) order by user_id for no key update;
end $$;
revoke all on function guestpass.lock_clients from public, anon, authenticated;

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
  if v_schedule.default_role <> guestpass.default_role() then
    insert into guestpass.settings (default_role) values (v_schedule.default_role)
    on conflict (is_the_row) do update set default_role = excluded.default_role;
  end if;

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
  v_obstacle := guestpass.invite_obstacle(v_invite, v_account, guestpass.access_end(p_tablo_id, v_invite.user_id));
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
      -- Bulk's answer has no invites.
      'invite', case when v_invitee.outcome = 'setup' and cardinality(p_invitees) = 1 then guestpass.invite_json(
        guestpass.pending_invite(p_terms.tablo_id, v_invitee.user_id), guestpass.account(v_invitee.user_id),
        guestpass.access_end(p_terms.tablo_id, v_invitee.user_id)
      ) end
    );
  end loop;
  return json_build_object('results', v_results);
end $$;
revoke all on function guestpass.invite from public, anon, authenticated;

-- The error code that says why nobody can accept or resend this invite, or null while somebody can.
-- It is worked out on every call, as Auth and the host change accounts and access without telling us.
create or replace function guestpass.invite_obstacle(p_invite public.client_invites, p_account guestpass.account, p_access_end timestamptz)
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
    when p_access_end <= now() or guestpass_host.tablo_role(p_invite.tablo_id, p_invite.user_id) is null then 'invite_not_pending'
  end;
end $$;
revoke all on function guestpass.invite_obstacle from public, anon, authenticated;

create or replace function guestpass.invite_json(p_invite public.client_invites, p_account guestpass.account, p_access_end timestamptz)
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
    'expiresAt', coalesce(least(p_invite.expires_at::timestamptz, p_access_end), p_invite.created_at::timestamptz, 'epoch'),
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
  v_row record;
  v_page json[] := '{}';
  -- A cursor is planned to give its first rows fast, so it walks the index and sorts nothing. Subqueries,
  -- unlike joins, stay look-ups however small their tables were when the plan was made.
  v_newest_first no scroll cursor for
    select i as invite,
      (select guestpass.account_of(u, (select c from guestpass.clients c where c.user_id = u.id)) from auth.users u where u.id = i.user_id) as account,
      (select g.ends_at from guestpass.grants g where g.tablo_id = i.tablo_id and g.user_id = i.user_id) as access_end
    from public.client_invites i
    where i.tablo_id = p_tablo_id and i.is_pending and i.id < coalesce(p_after, 9223372036854775807)
    order by i.id desc;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  open v_newest_first;
  while cardinality(v_page) < p_limit loop
    fetch v_newest_first into v_row;
    exit when not found;
    continue when guestpass.invite_obstacle(v_row.invite, v_row.account, v_row.access_end) is not null;
    v_page := v_page || guestpass.invite_json(v_row.invite, v_row.account, v_row.access_end);
  end loop;
  close v_newest_first;
  return json_build_object('rows', v_page);
end $$;
revoke all on function public.guestpass_list_pending from public, anon, authenticated;
grant execute on function public.guestpass_list_pending to service_role;

-- The role of a client who was never given one. A restored schema has no row until a server starts.
create or replace function guestpass.default_role() returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select default_role from guestpass.settings), 'viewer');
end $$;
revoke all on function guestpass.default_role from public, anon, authenticated;

-- A plan made while the table was nearly empty would scan it for every address of the first bulk.
create or replace function guestpass.access_end(p_tablo_id text, p_user_id uuid) returns timestamptz
language plpgsql stable set search_path = '' set enable_seqscan = off as $$
begin
  return (select ends_at from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id);
end $$;
revoke all on function guestpass.access_end from public, anon, authenticated;

-- Locks the mail of up to p_limit requests, and says which batch each is in, if any.
create or replace function guestpass.plan_requests(p_limit integer, p_kinds text[], p_batch_size integer)
returns table (mail_id uuid, batch uuid)
language plpgsql set search_path = '' as $$
declare
  v_due constant guestpass.outbox[] := array(
    select m from guestpass.outbox m
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds)
    order by next_attempt_at
    limit p_limit * p_batch_size
    for update skip locked
  );
begin
  return query
    with due as materialized (
      select m.id, m.batch_id, m.next_attempt_at, m.created_at,
        case when m.attempts = 0 and cardinality(v_due) > 1 then guestpass.is_mail_current(m, guestpass.invite_of(m)) end as can_join
      from unnest(v_due) m
    ), placed as (
      select *, case
        when batch_id is not null then batch_id::text
        when can_join then ((row_number() over (partition by can_join order by next_attempt_at, created_at) - 1) / p_batch_size)::text
        else id::text
      end as request
      from due
    ), requests as materialized (
      select array_agg(id) as ids, batch_id as old_batch, case when count(*) > 1 then gen_random_uuid() end as new_batch
      from placed group by request, batch_id
      order by min(next_attempt_at), min(created_at)
      limit p_limit
    )
    select unnest(ids), new_batch from requests where old_batch is null
    union all
    -- The rest of a batch goes with whichever of its mails fell due.
    select rest.id, old_batch from requests, lateral (
      select id from guestpass.outbox where batch_id = old_batch and state = 'queued' for update skip locked
    ) rest;
end $$;
revoke all on function guestpass.plan_requests from public, anon, authenticated;

-- Leases the mail of up to p_limit requests. A batch comes whole, also with mails that have ended since
-- its first try, as its body must not change.
create or replace function guestpass.claim_batches(p_limit integer, p_lease_seconds integer, p_kinds text[], p_batch_size integer)
returns guestpass.outbox[]
language plpgsql set search_path = '' as $$
declare
  v_ids uuid[];
  v_batches uuid[];
begin
  select array_agg(mail_id), array_agg(batch) into v_ids, v_batches from guestpass.plan_requests(p_limit, p_kinds, p_batch_size);
  update guestpass.outbox set
    attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
    batch_id = v_batches[array_position(v_ids, id)]
  where id = any (v_ids);
  return array(select m from guestpass.outbox m where id = any (v_ids) and batch_id is null)
    || array(select m from guestpass.outbox m where batch_id = any (v_batches));
end $$;
revoke all on function guestpass.claim_batches from public, anon, authenticated;

-- For a sender that could not write a batch at its first lease. If another has leased it since, that one
-- may have sent it.
create or replace function guestpass.dissolve_batch(p_mail_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_batch constant uuid := (select batch_id from guestpass.outbox where id = p_mail_id);
begin
  if 1 = (select max(attempts) from (select attempts from guestpass.outbox where batch_id = v_batch for update) locked) then
    update guestpass.outbox set batch_id = null where batch_id = v_batch;
  end if;
end $$;
revoke all on function guestpass.dissolve_batch from public, anon, authenticated;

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
    'batchId', p_mail.batch_id,
    'isDayOld', p_mail.created_at < now() - interval '25 hours',
    'obsolete', p_mail.state <> 'queued' or not guestpass.is_mail_current(p_mail, v_invite),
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

-- An invite shows what became of its latest mail.
create or replace function guestpass.is_latest_mail(p_user_id uuid, p_invite_id bigint, p_created_at timestamptz) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return not exists (
    select from guestpass.outbox later
    where later.user_id = p_user_id and later.created_at > p_created_at and later.invite_id = p_invite_id and later.state <> 'dropped'
  );
end $$;
revoke all on function guestpass.is_latest_mail from public, anon, authenticated;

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

  if v_mail.invite_id is not null and guestpass.is_latest_mail(v_mail.user_id, v_mail.invite_id, v_mail.created_at) then
    update public.client_invites set delivery = p_state where id = v_mail.invite_id;
  end if;

  if p_state in ('failed', 'bounced') and v_mail.kind <> 'password_set' and v_mail.recipient_id is null then
    perform guestpass.note_undelivered(v_mail, p_notify_inviter);
  end if;
end $$;
revoke all on function guestpass.advance_mail from public, anon, authenticated;

-- advance_mail for many at once. Only a queued mail can become sent.
create or replace function guestpass.mark_sent(p_reports guestpass.mail_report[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_ids constant uuid[] := array(select r.id from unnest(p_reports) r);
  v_invite_ids bigint[];
begin
  with sent as (
    update guestpass.outbox
    set state = 'sent', provider_id = coalesce(provider_id, (p_reports[array_position(v_ids, id)]).provider_id)
    -- Written so that no plan goes by the index of all queued mail.
    where id = any (v_ids) and (state = 'queued') is true
    returning user_id, invite_id, created_at
  )
  select array_agg(invite_id) into v_invite_ids from sent
  where invite_id is not null and guestpass.is_latest_mail(user_id, invite_id, created_at);
  update public.client_invites set delivery = 'sent' where id = any (v_invite_ids);
end $$;
revoke all on function guestpass.mark_sent from public, anon, authenticated;

create or replace function guestpass.record_mail_reports(p_reports guestpass.mail_report[], p_notify_inviter boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_report guestpass.mail_report;
  v_mail guestpass.outbox;
begin
  perform guestpass.lock_clients(array(select r.user_id from unnest(p_reports) r));
  perform guestpass.mark_sent(array(select r from unnest(p_reports) r where r.outcome = 'sent'));
  foreach v_report in array p_reports loop
    if v_report.outcome = 'sent' then
      continue;
    elsif v_report.outcome = 'left_batch' then
      update guestpass.outbox set batch_id = null where id = v_report.id and batch_id is not null;
    elsif v_report.outcome = 'batch_dissolved' then
      perform guestpass.dissolve_batch(v_report.id);
    end if;
    -- Bad news counts only from the sender that still holds the mail.
    update guestpass.outbox
    set next_attempt_at = now() + make_interval(secs => coalesce(v_report.retry_seconds, 0))
    where id = v_report.id and state = 'queued' and attempts = v_report.attempt
    returning * into v_mail;
    continue when not found or v_report.outcome not in ('failed', 'obsolete');
    -- A reminder or a warning that is no longer needed is nobody's bad news.
    if v_mail.kind in ('reminder', 'access_ending')
      and (v_report.outcome = 'obsolete' or not guestpass.is_mail_current(v_mail, guestpass.invite_of(v_mail)))
    then
      perform guestpass.advance_mail(v_report.id, 'dropped', null, false);
    else
      perform guestpass.advance_mail(v_report.id, 'failed', null, p_notify_inviter);
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_mail_reports from public, anon, authenticated;

-- Leases up to p_limit mails, each to be sent by itself.
create or replace function guestpass.claim_singly(p_limit integer, p_lease_seconds integer, p_kinds text[], p_takes_batched boolean)
returns guestpass.outbox[]
language plpgsql set search_path = '' as $$
declare
  v_due constant uuid[] := array(
    select id from guestpass.outbox
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds) and (batch_id is null or p_takes_batched)
    order by next_attempt_at
    limit p_limit
    for update skip locked
  );
  v_claimed guestpass.outbox[];
begin
  with claimed as (
    update guestpass.outbox m
    set attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds), batch_id = null
    where id = any (v_due)
    returning m
  )
  select array_agg(m) into v_claimed from claimed;
  return v_claimed;
end $$;
revoke all on function guestpass.claim_singly from public, anon, authenticated;

-- Takes the sender's reports and leases it more mail, in one round trip. Claiming skips locked rows
-- and waits for nothing, so it needs no lock on the clients.
--
-- p_kinds are those that the sender can write, and p_batch_size is the most that it puts in one request
-- to Resend, or 0 for SMTP. The defaults are for a sender that knows of neither, and gets no batch's mail.
create or replace function public.guestpass_mail_exchange(
  p_reports json, p_limit integer, p_lease_seconds integer,
  p_kinds text[] default '{setup,notification,password_set}', p_notify_inviter boolean default false,
  p_batch_size integer default null
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_reports guestpass.mail_report[];
  v_claimed guestpass.outbox[];
begin
  perform guestpass.require_service_role();
  v_reports := array(
    select r from json_populate_recordset(null::guestpass.mail_report, p_reports) r
  );
  if cardinality(v_reports) > 0 then
    perform guestpass.record_mail_reports(v_reports, p_notify_inviter);
  end if;

  if p_batch_size > 0 then
    v_claimed := guestpass.claim_batches(p_limit, p_lease_seconds, p_kinds, p_batch_size);
  else
    v_claimed := guestpass.claim_singly(p_limit, p_lease_seconds, p_kinds, p_batch_size is not null);
  end if;
  return json_build_object('rows', array(
    select guestpass.mail_json(m) from unnest(v_claimed) m order by m.created_at, m.id
  ));
end $$;
revoke all on function public.guestpass_mail_exchange from public, anon, authenticated;
grant execute on function public.guestpass_mail_exchange to service_role;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261221102400);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

notify pgrst, 'reload schema';
