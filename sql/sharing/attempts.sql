-- Running a statement as a request would, and undoing all of it.

-- A function with its owner's rights may not change role, so this one has its caller's.
create function guestpass.attempt(p_claims json, p_statement text, p_runs_hosts_code boolean default true, out has_rows boolean, out failure text)
language plpgsql set search_path = '' as $$
declare
  v_count bigint;
begin
  -- A function that another role has run on this connection would not look its names up again.
  if p_runs_hosts_code then
    discard plans;
  end if;
  perform set_config('request.jwt.claims', p_claims::text, true), set_config('role', p_claims ->> 'role', true),
    set_config('request.method', 'GET', true), set_config('search_path', 'public, extensions', true);
  execute p_statement;
  get diagnostics v_count = row_count;
  has_rows := v_count > 0;
  raise sqlstate 'GP002';
exception
  when sqlstate 'GP002' then null;
  when others then failure := sqlerrm;
end $$;
grant execute on function guestpass.attempt to service_role;

-- Those of a client who has some of the real tablos, since a host's policy may fail only when it meets a row.
create function guestpass.trial_claims() returns json
language plpgsql stable set search_path = '' as $$
declare
  v_ids text[];
begin
  execute format('select array(select %I::text from %s limit 100)', (guestpass.primary_key(guestpass.tablo_table())).name, guestpass.tablo_table())
  into v_ids;
  return guestpass.claims_of_no_account(v_ids);
end $$;

-- Those of a client who has these tablos. tablo_ids() honours the list for the nil id alone, which Auth gives to no account.
create function guestpass.claims_of_no_account(p_tablo_ids text[]) returns json
language plpgsql stable set search_path = '' as $$
begin
  return json_build_object('role', 'guestpass_client', 'sub', '00000000-0000-0000-0000-000000000000', 'guestpass_trial_tablos', p_tablo_ids);
end $$;

create function guestpass.sql_trial_read(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select %s from %s limit 1', guestpass.quoted_list(coalesce(guestpass.shared_columns(p_relation), '{bucket_id, name}')), p_relation);
end $$;

create function guestpass.require_readable(p_relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  -- Planning everything again would double the cost of the next call.
  v_runs_hosts_code constant boolean := guestpass.is_view(p_relation)
    or exists (select from guestpass.expressions e where e.relation = p_relation and guestpass.calls_hosts_function(e.relation, e.source))
    or exists (select from pg_policy where polrelid = p_relation and not polpermissive and polname <> all (guestpass.policy_names()))
    or exists (select from guestpass.declared_tenant where guestpass.is_view(members));
  v_failure constant text := (guestpass.attempt(guestpass.trial_claims(), guestpass.sql_trial_read(p_relation), v_runs_hosts_code)).failure;
begin
  if v_failure is not null then
    raise 'A client''s read of % fails: %. If a policy of yours has no `to` clause, give it `to anon, authenticated`. If only_when calls a function, let guestpass_client run it.%',
      p_relation, v_failure, coalesce(' Run: ' || guestpass.sql_fix_for_failure(p_relation, v_failure), '');
  end if;
end $$;

-- Null where the failure has no known cause.
create function guestpass.sql_fix_for_failure(p_relation regclass, p_failure text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    (
      select string_agg(format('alter policy %I on %s to anon, authenticated;', polname, p_relation), ' ' order by polname)
      from pg_policy where polrelid = p_relation and not polpermissive and polroles = '{0}'
    ),
    (
      select string_agg(format('grant execute on function %s to guestpass_client;', oid::regprocedure), ' ') from pg_proc
      where p_failure = 'permission denied for function ' || proname and guestpass.is_hosts_schema(pronamespace)
    ),
    (
      select format('grant usage on schema %I to guestpass_client;', nspname) from pg_namespace
      where p_failure = 'permission denied for schema ' || nspname and guestpass.is_hosts_schema(oid)
    )
  );
end $$;
