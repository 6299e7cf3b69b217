-- The rows that a guest of one tablo reads, beside those that the admin who invited them reads. It asks the
-- database what it answers, and takes nothing from guestpass's policies or from the checks of the catalog.

-- It begins after p_done tables and stops in time, so the caller repeats it with `done` while `is_finished` is false.
-- p_has_findings, of the rest of the audit, decides only which fix is given.
-- It has its caller's rights, because it changes role. A read that meets the time limit is given up, and named.
create function public.guestpass_audit_comparison(p_done integer default 0, p_has_findings boolean default false) returns json
language plpgsql stable set search_path = '' set statement_timeout = '7s' set jit = off as $$
declare
  v_deadline timestamptz;
  v_done integer := p_done;
  v_sample guestpass.sampled_tablo[];
  v_objects text[];
  v_tablo guestpass.sampled_tablo;
  v_without_admin text[] := '{}'::text[];
  v_outcomes guestpass.comparison[] := '{}'::guestpass.comparison[];
begin
  perform guestpass.require_service_role();
  v_deadline := clock_timestamp() + interval '3 s';
  v_sample := array(select guestpass.sampled_tablos());
  v_objects := array(select guestpass.compared_objects() where cardinality(v_sample) > 0);
  for v_place in 1 .. cardinality(v_sample) loop
    v_tablo := v_sample[v_place];
    -- An admin who does not even read the tablo needs something that these claims lack, and would seem to read nothing.
    if v_tablo.admin is null or (guestpass.read_as(v_tablo.admin, v_tablo.reading_itself, null)).keys is distinct from '[]' then
      v_tablo.admin := null;
      v_sample[v_place] := v_tablo;
      v_without_admin := v_without_admin || v_tablo.id;
    end if;
  end loop;

  while v_done < cardinality(v_objects) loop
    v_done := v_done + 1;
    begin
      v_outcomes := v_outcomes || guestpass.compare(v_objects[v_done], v_sample, p_has_findings);
    exception when query_canceled then
      v_outcomes := v_outcomes || (v_objects[v_done], 0, false, 'reading it took too long', null, null)::guestpass.comparison;
      exit;
    end;
    exit when clock_timestamp() > v_deadline;
  end loop;
  return json_build_object(
    'done', v_done, 'is_finished', v_done >= cardinality(v_objects), 'tablos', cardinality(v_sample), 'without_admin', v_without_admin, 'tables', v_outcomes
  );
end $$;
grant execute on function public.guestpass_audit_comparison to service_role;

-- Up to 1000 rows for each tablo, and no further tablo after half a second.
create function guestpass.compare(p_object text, p_sample guestpass.sampled_tablo[], p_has_findings boolean) returns guestpass.comparison
language plpgsql stable set search_path = '' as $$
declare
  c_most constant integer := 1000;
  v_deadline constant timestamptz := clock_timestamp() + interval '0.5 s';
  v_reads constant record := guestpass.comparison_reads(p_object, c_most);
  v_outcome guestpass.comparison := (p_object, 0, false, case when v_reads.admins is null then 'members do not read it through the Data API' end, null, null);
  v_readings guestpass.reading[] := '{}'::guestpass.reading[];
  v_tablo guestpass.sampled_tablo;
  v_guests record;
  v_hidden jsonb;
  v_failure text;
begin
  foreach v_tablo in array p_sample loop
    if cardinality(v_readings) > 0 and clock_timestamp() > v_deadline then
      v_outcome.is_partial := true;
      exit;
    end if;
    v_guests := guestpass.read_as(v_tablo.guest, v_reads.guests, null);
    if v_guests.failure is not null then
      v_outcome.skipped := 'a guest''s read fails: ' || v_guests.failure;
      exit;
    end if;
    v_hidden := null;
    if v_guests.keys <> '[]' and v_tablo.admin is not null and v_outcome.skipped is null then
      select keys, failure into v_hidden, v_failure from guestpass.read_as(v_tablo.admin, v_reads.admins, v_guests.keys);
      v_outcome.skipped := 'a member''s read fails: ' || v_failure;
    end if;
    v_readings := v_readings || (v_tablo.id, v_tablo.tenant, v_guests.keys, v_hidden)::guestpass.reading;
    v_outcome.rows := v_outcome.rows + jsonb_array_length(v_guests.keys);
    v_outcome.is_partial := v_outcome.is_partial or jsonb_array_length(v_guests.keys) = c_most;
  end loop;
  if v_outcome.rows > 0 then
    return guestpass.judged(v_outcome, v_readings, p_has_findings);
  end if;
  -- Where guests read nothing, nothing was left uncompared.
  v_outcome.skipped := case when v_guests.failure is not null then v_outcome.skipped end;
  return v_outcome;
end $$;
grant execute on function guestpass.compare to service_role;

-- The keys that a query gives under these claims. The settings are undone, the request's list of tablos among them.
create function guestpass.read_as(p_claims json, p_query text, p_argument jsonb, out keys jsonb, out failure text)
language plpgsql set search_path = '' as $$
begin
  perform set_config('request.jwt.claims', p_claims::text, true), set_config('role', p_claims ->> 'role', true),
    set_config('request.method', 'GET', true), set_config('search_path', 'public, extensions', true);
  execute format('select coalesce(jsonb_agg(distinct key), ''[]'') from (%s) each (key)', p_query) into keys using p_argument;
  raise sqlstate 'GP002';
exception
  when sqlstate 'GP002' then null;
  when others then failure := sqlerrm;
end $$;
grant execute on function guestpass.read_as to service_role;
