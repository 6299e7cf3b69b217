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

-- The host's delete of a tablo goes through its access rows in an order of its own. With this lock the delete waits for
-- the batch before it begins on those, and a batch that comes second passes over the tablo.
create function guestpass.try_lock_tablo(p_tablo_id text) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_key constant name := (guestpass.primary_key(v_table)).name;
  v_is_free boolean := true;
begin
  if v_key is not null then
    execute format(
      'select exists (select %1$s for key share skip locked) or not exists (select %1$s)',
      format('from %s where %I = (select guestpass_policy.as_key($1, null::%s))', v_table, v_key, (guestpass.column_type(v_table, v_key)).oid::regtype)
    ) into v_is_free using p_tablo_id;
  end if;
  if not v_is_free then
    perform set_config('guestpass.passed_over', 'on', true);
  end if;
  return v_is_free;
end $$;

-- Those whose API died on the way.
create function guestpass.settle_lapsed_setups(p_notify_inviter boolean) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_user_id uuid;
  v_count integer := 0;
begin
  for v_user_id in
    select user_id from guestpass.clients where lease_until <= now()
    order by guestpass.deferred_at('passwords', '', user_id) nulls first, lease_until limit 500
  loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not guestpass.try_lock_client(v_user_id);
    continue when not exists (select from guestpass.clients where user_id = v_user_id and lease_until <= now());
    begin
      perform guestpass.end_lease(v_user_id, p_notify_inviter), guestpass.end_deferral('passwords', '', v_user_id);
      v_count := v_count + 1;
    exception when others or query_canceled then
      perform guestpass.defer('passwords', '', v_user_id, sqlerrm);
    end;
  end loop;
  return v_count;
end $$;

create function guestpass.note_round(p_job text) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.rounds (job, ran_at) values (p_job, now()) on conflict (job) do update set ran_at = excluded.ran_at;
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
  -- Work that is still due is put off again in each round.
  delete from guestpass.deferred_work where ctid = any (array(
    select ctid from guestpass.deferred_work where deferred_at < now() - interval '1 day' for update skip locked
  ));
end $$;

-- One batch of housekeeping. The name is the one that released binaries call.
-- `more` says that a batch was full, `passedOver` that a lock kept it from due work, and `mayHaveMail` that
-- the sender should look. `problem` is why a row was put off, and `failure` why a whole job was undone.
create function public.guestpass_mail_tidy(p_schedule json default '{}') returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_batch constant integer := 200;
  v_schedule guestpass.schedule;
  v_job text;
  v_count integer;
  v_is_full boolean := false;
  v_may_have_mail boolean := false;
  v_failure text;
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

  foreach v_job in array '{passwords, end dates, warnings, reminders, restored mail, old mail, old records}'::text[] loop
    v_count := 0;
    begin
      if v_job = 'passwords' then
        v_count := guestpass.settle_lapsed_setups(v_schedule.notify_inviter);
      elsif v_job = 'end dates' then
        v_is_full := guestpass.end_due_access(c_batch) >= c_batch or v_is_full;
      elsif v_job = 'warnings' and v_schedule.warning_days is not null then
        v_count := guestpass.warn_of_ends(v_schedule, c_batch);
      elsif v_job = 'reminders' and v_schedule.reminder_days is not null then
        v_count := guestpass.remind(v_schedule, c_batch);
      elsif v_job = 'restored mail' then
        v_count := guestpass.requeue_restored_mail(c_batch);
      elsif v_job = 'old mail' then
        perform guestpass.prune_mail();
      elsif v_job = 'old records' and v_schedule.retention_days is not null then
        v_is_full := guestpass.delete_old_records(v_schedule.retention_days, 5000) or v_is_full;
      end if;
    exception when others or query_canceled then
      v_failure := concat_ws('; ', v_failure, v_job || ': ' || left(sqlerrm, 200));
    end;
    v_is_full := v_is_full or v_count >= c_batch;
    v_may_have_mail := v_may_have_mail or v_count > 0;
  end loop;
  perform guestpass.note_round('timed work');

  return json_build_object(
    'done', true,
    'more', v_is_full or guestpass.was_cut_short(),
    'passedOver', guestpass.has_passed_over(),
    'mayHaveMail', v_may_have_mail,
    'gateProblem', guestpass.gate_problem(),
    'problem', coalesce((select problem from guestpass.deferred_work where deferred_at = now() limit 1), v_failure),
    'failure', v_failure
  );
end $$;
grant execute on function public.guestpass_mail_tidy to service_role;
