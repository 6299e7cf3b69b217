-- What keeps one tenant's rows from holding up a batch of housekeeping: each row is undone and put off by itself if the
-- host's code raises, and each job stops in time. Only the batch that has the turn writes these records.

-- Says whether the work had not been put off before.
create function guestpass.defer(p_job text, p_tablo_id text, p_user_id uuid, p_problem text) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_is_new constant boolean := guestpass.deferred_at(p_job, p_tablo_id, p_user_id) is null;
begin
  insert into guestpass.deferred_work (job, tablo_id, user_id, problem, deferred_at) values (p_job, p_tablo_id, p_user_id, left(p_problem, 200), now())
  on conflict (user_id, tablo_id, job) do update set problem = excluded.problem, deferred_at = excluded.deferred_at;
  return v_is_new;
end $$;

create function guestpass.end_deferral(p_job text, p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.deferred_work where (user_id, tablo_id, job) = (p_user_id, p_tablo_id, p_job);
end $$;

create function guestpass.deferred_at(p_job text, p_tablo_id text, p_user_id uuid) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return (select deferred_at from guestpass.deferred_work where (user_id, tablo_id, job) = (p_user_id, p_tablo_id, p_job));
end $$;

-- Whether a job that began then has had its share of PostgREST's eight seconds. The batch then asks for another.
create function guestpass.is_out_of_time(p_started timestamptz) returns boolean
language plpgsql set search_path = '' as $$
begin
  if clock_timestamp() < p_started + interval '0.7 s' then
    return false;
  end if;
  perform set_config('guestpass.cut_short', 'on', true);
  return true;
end $$;

create function guestpass.was_cut_short() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return current_setting('guestpass.cut_short', true) is not distinct from 'on';
end $$;

-- For `guestpass doctor`: each tablo whose mail or timed work waits for the host to mend its code or its data.
create function guestpass.held_up_tablos() returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query
    select format('%s: %s (%s)', coalesce('tablo ' || nullif(tablo_id, ''), 'an account'), min(problem), string_agg(distinct job, ', '))
    from (
      select tablo_id, problem, 'mail' from guestpass.outbox where state = 'queued' and problem is not null
      union all
      -- Work that is still due was tried again in a recent round.
      select tablo_id, problem, job from guestpass.deferred_work where deferred_at > (select max(ran_at) from guestpass.rounds) - interval '10 minutes'
    ) waiting (tablo_id, problem, job)
    group by tablo_id order by tablo_id limit 20;
end $$;
