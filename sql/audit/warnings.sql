-- What the audit mentions without failing.

create function guestpass.warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.open_to_anon();
  return query
    select format('trigger %I', tgname), 'This trigger on auth.users runs for clients too.', 'select guestpass.skip_signup_triggers();'
    from guestpass.triggers_that_run_for_clients();
  return query select * from guestpass.grant_warnings();
  return query
    select r.prrelid::regclass::text, 'Realtime''s delete events skip row security, so a client who subscribes sees the keys of other tablos'' deleted rows.', null
    from pg_publication_rel r join pg_publication p on p.oid = r.prpubid
    where p.pubname = 'supabase_realtime' and p.pubdelete and r.prrelid in (select relation from guestpass.shared_relations)
    order by 1;
end $$;

create function guestpass.grant_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct relation::text, 'Its extension opens it to every role. The gate refuses a client''s request for it.', null
    from guestpass.client_grants() where not is_meant and guestpass.is_extensions_grant(relation, grantee)
    order by 1;
  return query
    select p.oid::regprocedure::text, 'It is granted to the client role and not shared. Policies can call it, and the gate refuses a request for it.', null
    from pg_proc p, aclexplode(p.proacl) a
    where a.grantee = 'guestpass_client'::regrole and guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_shared_function(p.oid)
    order by 1;
  return query
    select distinct 'default privileges', format('Tables that %s makes from now on will be granted to %s.', d.defaclrole::regrole, guestpass.grantee_name(a.grantee)),
      format(
        'alter default privileges for role %s%s revoke all on tables from %s;',
        d.defaclrole::regrole, ' in schema ' || nullif(d.defaclnamespace, 0)::regnamespace, guestpass.grantee_name(a.grantee)
      )
    from pg_default_acl d, aclexplode(d.defaclacl) a
    where d.defaclobjtype = 'r' and a.grantee in (0, 'guestpass_client'::regrole);
end $$;

-- A client can leave their token out.
create function guestpass.open_to_anon() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass::text, format('Anyone can use it without signing in, %s.', cause), null
    from pg_class c, lateral (
      select case
        when c.relkind = 'v' then case when not guestpass.runs_as_caller(c.oid) then 'and it runs with its owner''s rights' end
        when not c.relrowsecurity then 'and it has no row security'
        else 'as far as these policies allow: ' || guestpass.policies_for_anon(c.oid)
      end
    ) open (cause)
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and (guestpass.is_hosts_schema(c.relnamespace) or c.oid = to_regclass('storage.objects'))
      and has_schema_privilege('anon', c.relnamespace, 'usage') and not guestpass.is_from_extension('pg_class', c.oid)
      and (has_any_column_privilege('anon', c.oid, 'select, insert, update') or has_table_privilege('anon', c.oid, 'delete'))
      and cause is not null
    order by 1;
  return query
    select p.oid::regprocedure::text, 'Anyone can call it without signing in, and it runs with its owner''s rights.', null
    from pg_proc p where p.prosecdef and p.oid in (select guestpass.callable_functions('anon'))
    order by 1;
  if exists (select from pg_attribute where attrelid = to_regclass('storage.buckets') and attname = 'public') then
    return query
      select 'bucket ' || b.id, 'It is public, so anyone who has an object''s address can read it.', null
      from storage.buckets b where b.public order by 1;
  end if;
end $$;

-- The permissive ones, but for those that only compare a column with auth.uid(), which anon lacks.
create function guestpass.policies_for_anon(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select string_agg(quote_ident(p.polname), ', ' order by p.polname) from pg_policy p
    where p.polrelid = p_table and p.polpermissive and p.polroles && array[0, 'anon'::regrole::oid]
      and replace(pg_get_expr(coalesce(p.polqual, p.polwithcheck), p.polrelid), '( SELECT auth.uid() AS uid)', 'auth.uid()')
        !~ '^\((\w+ = auth\.uid\(\)|auth\.uid\(\) = \w+)\)$'
  );
end $$;
