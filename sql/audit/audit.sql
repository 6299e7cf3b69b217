-- What `guestpass audit` asks. guestpass's records say what was meant to be shared, and only the catalog
-- says what a client can reach.

-- The checks of the catalog, which on a large schema need a request of their own. Null while clients are not confined.
create function public.guestpass_audit_catalog() returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' set jit = off as $$
begin
  perform guestpass.require_service_role();
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return json_build_object('findings', null);
  end if;
  return json_build_object('findings', array(select guestpass.findings()));
end $$;
grant execute on function public.guestpass_audit_catalog to service_role;

-- The trials after the first p_done, as many as fit in a request. It has its caller's rights, because they change role.
create function public.guestpass_audit_trials(p_done integer default 0) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' set jit = off as $$
declare
  v_deadline timestamptz;
  v_trial guestpass.trial;
  v_outcomes guestpass.trial_outcome[] := '{}'::guestpass.trial_outcome[];
begin
  perform guestpass.require_service_role();
  v_deadline := clock_timestamp() + interval '2 s';
  for v_trial in select * from guestpass.trials() t order by t.kind, t.object, t.relation, t.statement offset p_done loop
    if cardinality(v_outcomes) > 0 and clock_timestamp() > v_deadline then
      return json_build_object('outcomes', guestpass.outcomes_json(v_outcomes), 'is_finished', false);
    end if;
    v_outcomes := v_outcomes || guestpass.outcome_of(v_trial);
  end loop;
  return json_build_object('outcomes', guestpass.outcomes_json(v_outcomes), 'is_finished', true);
end $$;
grant execute on function public.guestpass_audit_trials to service_role;

-- With each relation's OID, since reading a name back takes the right to use its schema.
create function guestpass.outcomes_json(p_outcomes guestpass.trial_outcome[]) returns jsonb[]
language plpgsql stable set search_path = '' as $$
begin
  return array(select to_jsonb(o) || jsonb_build_object('relation', o.relation::oid) from unnest(p_outcomes) o);
end $$;
grant execute on function guestpass.outcomes_json to service_role;

-- It takes what guestpass_audit_catalog and guestpass_audit_trials gave, and does their work itself without that.
create function public.guestpass_audit(p_findings json default null, p_outcomes json default null) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' set jit = off as $$
begin
  perform guestpass.require_service_role();
  return guestpass.audit_report(p_findings, case
    when p_outcomes is null then array(select guestpass.outcome_of(t) from guestpass.trials() t)
    else array(select o from json_populate_recordset(null::guestpass.trial_outcome, p_outcomes) o)
  end);
end $$;
grant execute on function public.guestpass_audit to service_role;

create function guestpass.audit_report(p_findings json, p_outcomes guestpass.trial_outcome[]) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_findings guestpass.finding[];
  v_certain guestpass.finding[];
  v_possible guestpass.finding[];
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return json_build_object(
      'confined', false,
      'reach', '{}'::json[],
      'findings', array[guestpass.unconfined_finding()],
      'warnings', array(select guestpass.open_to_anon(p_outcomes))
    );
  end if;
  v_findings := case
    when p_findings is null then array(select guestpass.findings())
    else array(select f from json_populate_recordset(null::guestpass.finding, p_findings) f)
  end;
  v_findings := v_findings || array(select f from guestpass.trial_findings(p_outcomes) f where f.object not in (select known.object from unnest(v_findings) known));
  select array_agg((r.object, r.problem, r.fix)::guestpass.finding) filter (where r.is_finding),
    array_agg((r.object, r.problem, r.fix)::guestpass.finding) filter (where not r.is_finding)
  into v_certain, v_possible from guestpass.lacking_rights() r;
  return json_build_object(
    'confined', true,
    'tenant', guestpass.tenant_report(),
    'reach', array(
      select to_jsonb(r) || jsonb_build_object('rule', array_to_string(r.clauses, '; '), 'is_empty', r.shared and r.kind = 'table' and r.name in (
        select relation::text from guestpass.shared_relations where kind = 'empty'
      ))
      from guestpass.reach() r
    ),
    'findings', v_findings || array(select f from unnest(v_certain) f where f.object not in (select known.object from unnest(v_findings) known)),
    'warnings', array(select guestpass.warnings(p_outcomes, v_possible))
  );
end $$;
grant execute on function guestpass.audit_report to service_role;

create function guestpass.unconfined_finding() returns guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return (
    'project'::text,
    'The project is not confined: clients are `authenticated`, and reach whatever is open to signed-in users.' || case
      when to_regproc('guestpass_host.client_tablos') is null then ' Add guestpass_host.client_tablos to your host adapter first.'
      else ''
    end,
    'select guestpass.confine_clients();'::text
  );
end $$;

-- Null unless the address is a guest's. A member gets the role that the gate would switch them to.
create function public.guestpass_audit_claims(p_email text) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('claims', (
    select json_build_object(
      'sub', u.id, 'role', case when is_member_guest then 'guestpass_client' else u.role end,
      'aud', u.aud, 'email', u.email, 'app_metadata', u.raw_app_meta_data
    )
    from auth.users u, lateral (select exists (select from guestpass.member_access m where m.user_id = u.id)) member (is_member_guest)
    where u.id = guestpass.account_id(p_email) and (u.role = 'guestpass_client' or is_member_guest or guestpass.is_flagged(u))
  ));
end $$;
grant execute on function public.guestpass_audit_claims to service_role;

-- How many rows a request with these claims reads in each relation that its role may select from, or
-- null where the read fails. A function with its owner's rights may not change role, so this one has its
-- caller's. It is stable, so PostgREST runs it in a read-only transaction.
create function public.guestpass_audit_rows(p_claims json) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' set jit = off as $$
declare
  v_own_role text;
  v_relation text;
  v_count bigint;
  v_counts jsonb := '{}'::jsonb;
begin
  perform guestpass.require_service_role();
  v_own_role := current_setting('role');
  perform set_config('request.jwt.claims', p_claims::text, true), set_config('role', p_claims ->> 'role', true),
    set_config('request.headers', '{"x-guestpass": "client"}', true);
  for v_relation in
    select c.oid::regclass::text from pg_class c
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and c.relnamespace::regnamespace::text !~ '^(pg_|(information_schema|guestpass_policy|extensions)$)'
      and has_schema_privilege(c.relnamespace, 'usage') and has_any_column_privilege(c.oid, 'select')
  loop
    begin
      execute format('select count(*) from %s', v_relation) into v_count;
    exception when others then
      v_count := null;
    end;
    v_counts := v_counts || jsonb_build_object(v_relation, v_count);
  end loop;
  perform set_config('role', v_own_role, true);
  return json_build_object('rows', v_counts);
end $$;
grant execute on function public.guestpass_audit_rows to service_role;
