-- What the audit mentions without failing, the most pressing first.

create type guestpass.warning as (
  object text,
  problem text,
  fix text,
  -- A heading for warnings that differ little but in their object, which the text form prints as one.
  "group" text,
  -- What the text form adds to the object's name under that heading.
  detail text
);

create function guestpass.warnings(p_outcomes guestpass.trial_outcome[], p_lacking_rights guestpass.finding[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.open_to_anon(p_outcomes) w where w."group" is null;
  return query select f.*, null, null from unnest(p_lacking_rights) f;
  return query select f.*, null, null from guestpass.shared_buckets b, guestpass.bucket_warnings(b.name) f order by b.name;
  return query select f.*, null, null from guestpass.moved_tablo_warnings(p_outcomes) f;
  return query select f.*, null, null from guestpass.pointer_warnings() f;
  return query select * from guestpass.own_write_warnings();
  return query select * from guestpass.missing_own_row_warnings();
  return query select * from guestpass.actor_warnings(p_outcomes);
  return query select * from guestpass.status_warnings(p_outcomes);
  return query select * from guestpass.write_warnings();
  return query select * from guestpass.hidden_parent_warnings(p_outcomes);
  return query select f.*, null, null from guestpass.function_warnings(p_outcomes) f;
  return query select * from guestpass.read_warnings(p_outcomes);
  return query
    select format('trigger %I', tgname), 'This trigger on auth.users runs for clients too.', 'select guestpass.skip_signup_triggers();',
      'Triggers on auth.users that run for clients too', null
    from guestpass.triggers_that_run_for_clients();
  return query select * from guestpass.grant_warnings();
  return query
    select each::text, 'Realtime''s delete events skip row security, so a client who subscribes sees the keys of other tablos'' deleted rows.', null,
      'Published tables, whose delete events show a client the keys of other tablos'' deleted rows', null
    from guestpass.published_tables() each where exists (select from pg_publication where pubname = 'supabase_realtime' and pubdelete)
    order by 1;
  return query select * from guestpass.open_to_anon(p_outcomes) w where w."group" is not null;
end $$;

-- The shared tables that Realtime sends changes of.
create function guestpass.published_tables() returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation from guestpass.shared_relations s
    join pg_publication_tables t on t.pubname = 'supabase_realtime' and format('%I.%I', t.schemaname, t.tablename) = s.relation::text;
end $$;

create function guestpass.grant_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct relation::text, 'Its extension opens it to every role. The gate refuses a client''s request for it.', null,
      'Tables that their extension opens to every role, and that the gate refuses', null
    from guestpass.client_grants() where not is_meant and guestpass.is_extensions_grant(relation, grantee)
    order by 1;
  return query
    select p.oid::regprocedure::text, 'It is granted to the client role and not shared. Policies can call it, and the gate refuses a request for it.', null,
      'Functions that policies can call for a client, and that the gate refuses', null
    from pg_proc p, aclexplode(p.proacl) a
    where a.grantee = 'guestpass_client'::regrole and guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_shared_function(p.oid)
    order by 1;
  return query
    select distinct 'default privileges', format('Tables that %s makes from now on will be granted to %s.', d.defaclrole::regrole, guestpass.grantee_name(a.grantee)),
      format(
        'alter default privileges for role %s%s revoke all on tables from %s;',
        d.defaclrole::regrole, ' in schema ' || nullif(d.defaclnamespace, 0)::regnamespace, guestpass.grantee_name(a.grantee)
      ),
      null, null
    from pg_default_acl d, aclexplode(d.defaclacl) a
    where d.defaclobjtype = 'r' and a.grantee in (0, 'guestpass_client'::regrole);
end $$;
