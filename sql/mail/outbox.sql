-- What the mail sender and Resend's webhook call.

-- Tells the history, and perhaps the inviter, that a mail to a locked client did not arrive.
create function guestpass.note_undelivered(p_mail guestpass.outbox, p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
begin
  -- The id may be another tablo's by now.
  if guestpass.is_mail_of_deleted_tablo(p_mail) then
    return;
  end if;
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_mail.tablo_id, 'mail_' || p_mail.state, p_mail.email, p_mail.user_id, p_mail.invite_id);
  if p_notify_inviter and p_mail.kind <> 'access_ending' and guestpass.has_access(p_mail.tablo_id, p_mail.user_id) then
    perform guestpass.tell_inviter('invite_failed', p_mail.tablo_id, p_mail.user_id, p_mail.email, coalesce(
      (guestpass.invite_of(p_mail)).invited_by,
      (select invited_by from guestpass.grants where tablo_id = p_mail.tablo_id and user_id = p_mail.user_id)
    ));
  end if;
end $$;

-- An invite shows what became of its latest mail.
create function guestpass.is_latest_mail(p_user_id uuid, p_invite_id bigint, p_created_at timestamptz) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return not exists (
    select from guestpass.outbox later
    where later.user_id = p_user_id and later.created_at > p_created_at and later.invite_id = p_invite_id and later.state <> 'dropped'
  );
end $$;

-- Moves a locked client's mail to a later state. Reports repeat and overtake each other, so a state
-- never goes back.
create function guestpass.advance_mail(p_id uuid, p_state text, p_provider_id text, p_notify_inviter boolean)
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

create type guestpass.mail_report as (
  id uuid,
  user_id uuid,
  attempt integer,
  -- 'sent', 'failed', or 'obsolete' for a mail that was claimed as such.
  -- 'retry' and 'sending' both keep other senders off for retry_seconds.
  -- 'unsent' is a retry after an attempt that is known to have sent nothing.
  -- 'left_batch' and 'batch_dissolved' are retries, of this mail alone or of each in its batch.
  outcome text,
  provider_id text,
  retry_seconds integer,
  -- How many of the mail's attempts have met a rate limit, this one included.
  throttled_attempts integer
);

-- advance_mail for many at once. Only a queued mail can become sent.
create function guestpass.mark_sent(p_reports guestpass.mail_report[]) returns void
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

-- Frees mail from its batch if no earlier or later attempt may have been accepted either. The next claim
-- makes a new batch, of the mail that is still current then.
create function guestpass.mark_unsent(p_reports guestpass.mail_report[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_ids constant uuid[] := array(select r.id from unnest(p_reports) r);
begin
  if cardinality(v_ids) = 0 then
    return;
  end if;
  perform from guestpass.outbox where id = any (v_ids) for update;
  update guestpass.outbox m set unsent_attempts = attempts, batch_id = null
  where id = any (v_ids) and attempts = (p_reports[array_position(v_ids, id)]).attempt and attempts = unsent_attempts + 1
    and not exists (
      select from guestpass.outbox other where other.batch_id = m.batch_id and other.attempts > other.unsent_attempts + 1
    );
end $$;

create function guestpass.record_mail_reports(p_reports guestpass.mail_report[], p_notify_inviter boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_report guestpass.mail_report;
  v_mail guestpass.outbox;
begin
  perform guestpass.lock_clients(array(select r.user_id from unnest(p_reports) r));
  perform guestpass.mark_sent(array(select r from unnest(p_reports) r where r.outcome = 'sent'));
  perform guestpass.mark_unsent(array(select r from unnest(p_reports) r where r.outcome = 'unsent'));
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
    set next_attempt_at = now() + make_interval(secs => coalesce(v_report.retry_seconds, 0)),
      throttled_attempts = greatest(throttled_attempts, v_report.throttled_attempts)
    where id = v_report.id and state = 'queued' and attempts = v_report.attempt
    returning * into v_mail;
    continue when not found or v_report.outcome not in ('failed', 'obsolete');
    begin
      perform guestpass.give_up_mail(v_mail, v_report.outcome = 'obsolete', p_notify_inviter);
    exception when others then
      perform guestpass.put_off_mail(v_mail.id, sqlerrm);
    end;
  end loop;
end $$;

create function guestpass.give_up_mail(p_mail guestpass.outbox, p_is_obsolete boolean, p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.drop_if_tablo_is_hidden(p_mail) then
    return;
  -- A reminder or a warning that is no longer needed is nobody's bad news.
  elsif p_mail.kind in ('reminder', 'member_reminder', 'access_ending')
    and (p_is_obsolete or not guestpass.is_mail_current(p_mail, guestpass.invite_of(p_mail)))
  then
    perform guestpass.advance_mail(p_mail.id, 'dropped', null, false);
  else
    perform guestpass.advance_mail(p_mail.id, 'failed', null, p_notify_inviter);
  end if;
end $$;

-- Leases up to p_limit mails, each to be sent by itself. SMTP has no idempotency keys, so it can take any mail.
create function guestpass.claim_singly(p_limit integer, p_lease_seconds integer, p_kinds text[], p_is_smtp boolean)
returns guestpass.outbox[]
language plpgsql set search_path = '' as $$
declare
  v_due constant uuid[] := array(
    select id from guestpass.outbox m
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds)
      and (p_is_smtp or (batch_id is null and not guestpass.needs_newer_sender(m, 1)))
    order by next_attempt_at
    limit p_limit
    for update skip locked
  );
  v_claimed guestpass.outbox[];
begin
  perform guestpass.update_mail_terms(v_due, p_is_smtp) where v_due <> '{}';
  with claimed as (
    update guestpass.outbox m
    set problem = null, attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
      batch_id = null, body_version = case when p_is_smtp and attempts > unsent_attempts then body_version else 1 end
    where id = any (v_due)
    returning m
  )
  select array_agg(m) into v_claimed from claimed;
  return v_claimed;
end $$;

-- Takes the sender's reports and leases it more mail, in one round trip. Claiming skips locked rows
-- and waits for nothing, so it needs no lock on the clients.
--
-- p_kinds are those that the sender can write, and p_batch_size is the most that it puts in one request
-- to Resend, or 0 for SMTP. p_body_version is the newest that it can write. The defaults are for a sender
-- that knows of none of these, and gets no batch's mail. `more` says that the time went on putting mail off.
create function public.guestpass_mail_exchange(
  p_reports json, p_limit integer, p_lease_seconds integer,
  p_kinds text[] default '{setup,notification,password_set}', p_notify_inviter boolean default false,
  p_batch_size integer default null, p_body_version integer default 1
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_reports guestpass.mail_report[];
  v_claimed guestpass.outbox[];
  v_deadline timestamptz;
  v_unexplained integer := 0;
begin
  perform guestpass.require_service_role();
  v_reports := array(
    select r from json_populate_recordset(null::guestpass.mail_report, p_reports) r
  );
  if cardinality(v_reports) > 0 then
    perform guestpass.record_mail_reports(v_reports, p_notify_inviter);
  end if;

  v_deadline := clock_timestamp() + interval '1 s';
  -- Each mail is tried by itself only after the host's code has failed a claim.
  while clock_timestamp() < v_deadline loop
    begin
      if p_batch_size > 0 then
        v_claimed := guestpass.claim_batches(p_limit, p_lease_seconds, p_kinds, p_batch_size, p_body_version);
      else
        v_claimed := guestpass.claim_singly(p_limit, p_lease_seconds, p_kinds, p_batch_size is not null);
      end if;
      return json_build_object('rows', array(
        select guestpass.mail_json(m, case when p_batch_size > 0 then m.body_version else p_body_version end)
        from unnest(v_claimed) m order by m.created_at, m.id
      ));
    exception when others then
      -- Another sender may have taken the failing mail since, or it lies behind mail that this one cannot claim.
      -- An error that keeps coming without such a mail is not a mail's.
      if guestpass.put_off_failing_mail(p_limit * greatest(p_batch_size, 1) * (1 + 100 * v_unexplained), p_kinds) = 0 then
        v_unexplained := v_unexplained + 1;
        if v_unexplained = 5 then
          raise;
        end if;
        perform pg_sleep(0.02);
      end if;
    end;
  end loop;
  return json_build_object('rows', '{}'::json[], 'more', true);
end $$;
grant execute on function public.guestpass_mail_exchange to service_role;

-- For a request that waits for its own mail: puts these clients' new mail ahead of any backlog, and
-- counts what has not got beyond its first attempt.
create function public.guestpass_mail_hurry(p_user_ids uuid[]) returns json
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
grant execute on function public.guestpass_mail_hurry to service_role;

-- Stores the hashes of the tokens that a changed secret key gives for these mails' invites. p_hashes has a hash for
-- each mail's id. A released sender gives one mail, by the first two arguments.
create function public.guestpass_mail_rekey(p_mail_id uuid default null, p_token_hash text default null, p_hashes jsonb default null) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_hashes jsonb;
  v_ids uuid[];
begin
  perform guestpass.require_service_role();
  v_hashes := coalesce(p_hashes, jsonb_build_object(p_mail_id, p_token_hash));
  v_ids := array(select jsonb_object_keys(v_hashes)::uuid);
  perform guestpass.lock_clients(array(select user_id from guestpass.outbox where id = any (v_ids)));
  with stale as materialized (
    select distinct i.id, i.invite_token, v_hashes ->> m.id::text as new_token
    from guestpass.outbox m join public.client_invites i on i.id = m.invite_id
    where m.id = any (v_ids) and i.invite_token <> v_hashes ->> m.id::text
  ), kept as (
    insert into guestpass.earlier_links (token_hash, invite_id) select invite_token, id from stale on conflict do nothing
  )
  update public.client_invites i set invite_token = stale.new_token from stale where i.id = stale.id;
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_mail_rekey to service_role;

-- Resend's news can overtake the sender's report of the provider's id, so our own id, which travels
-- as a tag, comes first. News of other programs' mail is ignored.
create function public.guestpass_record_delivery(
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
grant execute on function public.guestpass_record_delivery to service_role;

create function public.guestpass_mail_backlog() returns json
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
grant execute on function public.guestpass_mail_backlog to service_role;
