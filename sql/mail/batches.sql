-- Requests to Resend: one mail or a batch, under one idempotency key.
--
-- Once Resend may have accepted a request, every retry must have the same key and the same body. So a batch
-- is made in the transaction that leases its mails and never gains one, and a mail that may have been
-- accepted alone joins no batch. A request that is known to have sent nothing binds its mails to nothing.

-- The version of the body that a sender must write for this mail, where p_newest is the newest that it can.
-- Version 2 adds the header Auto-Submitted and writes an end date in the admin's offset.
-- An invitation with no end date is the same in both.
create function guestpass.body_version_for(p_mail guestpass.outbox, p_newest integer) returns integer
language plpgsql immutable set search_path = '' as $$
begin
  return case
    when p_mail.attempts > p_mail.unsent_attempts then least(p_mail.body_version, p_newest)
    when p_mail.kind in ('setup', 'notification') and p_mail.access_ends_at is null then 1
    else p_newest
  end;
end $$;

-- Whether an older sender must leave this mail's request to a newer one. After a rollback there is no
-- newer one, so this ends when Resend has forgotten the key.
create function guestpass.needs_newer_sender(p_mail guestpass.outbox, p_body_version integer) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_mail.attempts = p_mail.unsent_attempts or p_mail.next_attempt_at < now() - interval '25 hours' then
    return false;
  end if;
  return p_mail.body_version > p_body_version
    or exists (select from guestpass.outbox where batch_id = p_mail.batch_id and body_version > p_body_version);
end $$;

-- Locks the mail of up to p_limit requests, and says which batch each is in, if any.
create function guestpass.plan_requests(p_limit integer, p_kinds text[], p_batch_size integer, p_body_version integer)
returns table (mail_id uuid, batch uuid)
language plpgsql set search_path = '' as $$
declare
  v_due constant guestpass.outbox[] := array(
    select m from guestpass.outbox m
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds)
      and (attempts = 0 or not guestpass.needs_newer_sender(m, p_body_version))
    order by next_attempt_at
    limit p_limit * p_batch_size
    for update skip locked
  );
begin
  return query
    with due as materialized (
      select m.id, m.batch_id, m.next_attempt_at, m.created_at,
        case when m.attempts = m.unsent_attempts and cardinality(v_due) > 1 then
          guestpass.is_mail_current(m, guestpass.invite_of(m))
        end as can_join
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

-- Leases the mail of up to p_limit requests. A batch comes whole, also with mails that have ended since
-- its first try, as its body must not change.
create function guestpass.claim_batches(
  p_limit integer, p_lease_seconds integer, p_kinds text[], p_batch_size integer, p_body_version integer
) returns guestpass.outbox[]
language plpgsql set search_path = '' as $$
declare
  v_ids uuid[];
  v_batches uuid[];
begin
  select array_agg(mail_id), array_agg(batch) into v_ids, v_batches
  from guestpass.plan_requests(p_limit, p_kinds, p_batch_size, p_body_version);
  perform guestpass.update_mail_terms(v_ids, false) where v_ids is not null;
  update guestpass.outbox m set
    problem = null, attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
    batch_id = v_batches[array_position(v_ids, id)], body_version = guestpass.body_version_for(m, p_body_version)
  where id = any (v_ids);
  return array(select m from guestpass.outbox m where id = any (v_ids) and batch_id is null)
    || array(select m from guestpass.outbox m where batch_id = any (v_batches));
end $$;

-- For a sender that could not write a batch at its first lease. If another has leased it since, that one
-- may have sent it.
create function guestpass.dissolve_batch(p_mail_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_batch constant uuid := (select batch_id from guestpass.outbox where id = p_mail_id);
begin
  perform from guestpass.outbox where batch_id = v_batch for update;
  if 1 = (select max(attempts - unsent_attempts) from guestpass.outbox where batch_id = v_batch) then
    update guestpass.outbox set batch_id = null where batch_id = v_batch;
  end if;
end $$;
