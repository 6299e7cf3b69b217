-- What `guestpass audit` asks. guestpass's records say what was meant to be shared, and only the catalog
-- says what a client can reach.

-- It has its caller's rights, because the trials change role.
create function public.guestpass_audit() returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' as $$
begin
  perform guestpass.require_service_role();
  return guestpass.audit_report(array(
    select (t.kind, t.object, t.relation, a.has_rows, a.failure)::guestpass.trial_outcome
    from guestpass.trials() t, guestpass.attempt(t.claims, t.statement) a
  ));
end $$;
grant execute on function public.guestpass_audit to service_role;

create function guestpass.audit_report(p_outcomes guestpass.trial_outcome[]) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_findings guestpass.finding[];
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return json_build_object(
      'confined', false,
      'reach', '{}'::json[],
      'findings', array[guestpass.unconfined_finding()],
      'warnings', array(select guestpass.open_to_anon(p_outcomes))
    );
  end if;
  v_findings := array(select guestpass.findings());
  return json_build_object(
    'confined', true,
    'reach', array(select to_jsonb(r) || jsonb_build_object('rule', array_to_string(r.clauses, '; ')) from guestpass.reach() r),
    'findings', v_findings || array(
      select f from guestpass.trial_findings(p_outcomes) f where f.object not in (select known.object from unnest(v_findings) known)
    ),
    'warnings', array(select guestpass.warnings(p_outcomes))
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
language plpgsql stable set search_path = '' set statement_timeout = '60s' as $$
declare
  v_own_role text;
  v_relation text;
  v_count bigint;
  v_counts jsonb := '{}';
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
