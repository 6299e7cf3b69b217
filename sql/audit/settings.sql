-- Warnings that depend on guestpass's settings, which the database does not know. Null stands for one that is not set.

-- It has its caller's rights, because the trials change role.
create function public.guestpass_audit_settings(p_roles text[] default null, p_client_sign_up boolean default null) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' set jit = off as $$
begin
  perform guestpass.require_service_role();
  return guestpass.settings_report(p_roles, p_client_sign_up, array(select guestpass.outcome_of(t) from guestpass.former_guest_trials() t));
end $$;
grant execute on function public.guestpass_audit_settings to service_role;

create function guestpass.settings_report(p_roles text[], p_client_sign_up boolean, p_outcomes guestpass.trial_outcome[]) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  return json_build_object(
    'warnings', array(
      select w from guestpass.role_warnings(p_roles) w
      union all
      select w from guestpass.former_guest_warnings(p_client_sign_up, p_outcomes) w
    ),
    'assumed', array(
      select 'CLIENT_SIGN_UP is not set here, so it was taken to be off.'
      where p_client_sign_up is null
        and (select count(*) from guestpass.former_guest_warnings(true, p_outcomes)) > (select count(*) from guestpass.former_guest_warnings(false, p_outcomes))
    )
  );
end $$;
grant execute on function guestpass.settings_report to service_role;

-- Without CLIENT_ROLES, a role that some guest has is taken to be in it.
create function guestpass.role_warnings(p_roles text[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
declare
  v_known constant text[] := coalesce(p_roles, array(select role from guestpass.grants where role is not null union select guestpass.default_role() order by 1));
begin
  return query
    select n.object, 'It names the role ' || quote_literal(n.role) || case
      when p_roles is null then format(', which no guest has. CLIENT_ROLES is not set here, so it was taken to be the roles in use: %s.', array_to_string(v_known, ', '))
      else format(', which no guest can be given: CLIENT_ROLES has %s.', array_to_string(v_known, ', '))
    end, null, null, null
    from (select distinct * from guestpass.named_roles()) n where n.role <> all (v_known) order by n.role, n.object;
end $$;

create function guestpass.named_roles() returns table (object text, role text)
language plpgsql stable set search_path = '' as $$
begin
  return query select w.relation::text, unnest(w.roles) from guestpass.allowed_writes w where guestpass.alias(w.relation) is not null;
  return query select 'bucket ' || b.name, unnest(b.upload_roles) from guestpass.shared_buckets b where b.allows_uploads;
  return query
    select code.object, replace(argument[1], '''''', '''')
    from (
      select format('policy %I on %s', p.polname, p.polrelid::regclass), concat_ws(' ', pg_get_expr(p.polqual, p.polrelid), pg_get_expr(p.polwithcheck, p.polrelid))
      from pg_policy p where p.polname <> all (guestpass.policy_names())
      union all
      select p.oid::regprocedure::text, coalesce(pg_get_function_sqlbody(p.oid), p.prosrc) from pg_proc p
      where p.pronamespace in (select n.oid from pg_namespace n where guestpass.is_hosts_schema(n.oid))
      union all
      select c.oid::regclass::text, pg_get_viewdef(c.oid) from pg_class c where c.relkind = 'v' and guestpass.is_hosts_schema(c.relnamespace)
      union all
      select e.relation::text, e.source from guestpass.host_expressions() e
    ) code (object, source),
    regexp_matches(
      case when code.source ~* 'tablo_ids' then array_to_string(guestpass.tokens_of(code.source), ' ') end,
      '\mtablo_ids"? \( (?:p_role (?:= >|: =) )?''((?:[^'']|'''')*)''', 'g'
    ) argument;
end $$;
