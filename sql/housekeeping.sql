-- Work that is due by the clock. A batch holds many clients' locks, so it waits for none: it passes over
-- whoever is locked and says so, and the API asks for another batch.

-- The API's settings for it. All may be null.
create type guestpass.schedule as (
  reminder_days integer[],
  warning_days integer[],
  notify_inviter boolean,
  allowed_domains text[],
  blocked_domains text[],
  default_role text,
  retention_days integer
);

-- Whether this transaction has found a client locked.
create function guestpass.has_passed_over() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return current_setting('guestpass.passed_over', true) is not distinct from 'on';
end $$;

-- One batch runs at a time, or two replicas could pass over each other's clients again and again.
create function guestpass.try_take_turn() returns boolean
language plpgsql set search_path = '' as $$
begin
  return pg_try_advisory_xact_lock(hashtextextended('guestpass housekeeping', 0));
end $$;

create function guestpass.try_lock_client(p_user_id uuid) returns boolean
language plpgsql set search_path = '' as $$
begin
  perform from guestpass.clients where user_id = p_user_id for no key update skip locked;
  if found then
    return true;
  end if;
  if exists (select from guestpass.clients where user_id = p_user_id) then
    perform set_config('guestpass.passed_over', 'on', true);
  end if;
  return false;
end $$;

-- Those whose API died on the way.
create function guestpass.settle_lapsed_setups(p_notify_inviter boolean) returns integer
language plpgsql set search_path = '' as $$
declare
  v_user_id uuid;
  v_count integer := 0;
begin
  for v_user_id in select user_id from guestpass.clients where lease_until <= now() order by lease_until limit 500 loop
    continue when not guestpass.try_lock_client(v_user_id);
    continue when not exists (select from guestpass.clients where user_id = v_user_id and lease_until <= now());
    perform guestpass.end_lease(v_user_id, p_notify_inviter);
    v_count := v_count + 1;
  end loop;
  return v_count;
end $$;

-- Thirty days leave time for late bounces and complaints.
create function guestpass.prune_mail() returns void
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

-- One batch of housekeeping. The name is the one that released binaries call.
-- `more` says that a batch was full, `passedOver` that a lock kept it from due work, and `mayHaveMail` that
-- the sender should look.
create function public.guestpass_mail_tidy(p_schedule json default '{}') returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_batch constant integer := 200;
  v_schedule guestpass.schedule;
  v_settled integer;
  v_ends record;
  v_warned integer := 0;
  v_reminded integer := 0;
  v_requeued integer;
  v_has_old_records boolean := false;
begin
  perform guestpass.require_service_role();
  v_schedule := json_populate_record(null::guestpass.schedule, p_schedule);
  -- Policies need it with no server running.
  if v_schedule.default_role <> guestpass.default_role() then
    insert into guestpass.settings (default_role) values (v_schedule.default_role)
    on conflict (is_the_row) do update set default_role = excluded.default_role;
  end if;
  if not guestpass.try_take_turn() then
    return json_build_object('done', true, 'more', false, 'passedOver', true, 'mayHaveMail', false);
  end if;

  v_settled := guestpass.settle_lapsed_setups(v_schedule.notify_inviter);
  v_ends := guestpass.end_due_access(c_batch);
  if v_schedule.warning_days is not null then
    v_warned := guestpass.warn_of_ends(v_schedule, c_batch);
  end if;
  if v_schedule.reminder_days is not null then
    v_reminded := guestpass.remind(v_schedule, c_batch);
  end if;
  v_requeued := guestpass.requeue_restored_mail(c_batch);
  perform guestpass.prune_mail();
  if v_schedule.retention_days is not null then
    v_has_old_records := guestpass.delete_old_records(v_schedule.retention_days, 5000);
  end if;

  return json_build_object(
    'done', true,
    'more', greatest(v_ends.ended, v_warned, v_reminded, v_requeued) >= c_batch or v_has_old_records,
    'passedOver', guestpass.has_passed_over(),
    'mayHaveMail', v_settled + v_warned + v_reminded + v_requeued > 0,
    'gateProblem', guestpass.gate_problem(),
    'problem', v_ends.problem
  );
end $$;
grant execute on function public.guestpass_mail_tidy to service_role;
