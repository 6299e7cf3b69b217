-- What the client role can reach, and by which rule.

create type guestpass.reachable as (
  -- 'table', 'view', 'function' or 'bucket'.
  kind text,
  name text,
  privileges text[],
  -- Those that can be read.
  columns text[],
  shared boolean,
  -- The rule, in plain words.
  clauses text[]
);

-- Each privilege on a relation that holds for the role, and whether the host meant it to: a read of shared
-- columns, a write that a rule allows, or another write of shared rows that was granted to the role by name.
-- Left out are the views that policies read, and extensions' own in the schema `extensions`, which no request reaches.
create function guestpass.client_grants()
returns table (relation regclass, grantee oid, privilege text, column_name text, is_meant boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    with shared (relation, columns, kind) as materialized (
      select s.relation, guestpass.shared_columns(s.relation), s.kind from guestpass.shared_relations s
      union all
      select objects, guestpass.column_names(objects), 'rows' from to_regclass('storage.objects') objects where exists (select from guestpass.shared_buckets)
    ), rules as materialized (
      select w.relation, w.commands, guestpass.granted_columns(guestpass.write_rule(w.relation)) as columns from guestpass.allowed_writes w
    )
    select c.oid::regclass, g.grantee, g.privilege, g.column_name, coalesce(case
      when g.privilege = 'select' then granted.columns <@ shared.columns
      when g.privilege = 'truncate' or g.grantee <> 'guestpass_client'::regrole then false
      when g.privilege = any (rule.commands) then g.privilege = 'delete' or granted.columns <@ rule.columns
      else shared.kind = 'rows'
    end, false)
    from pg_class c
    cross join guestpass.grants_on(c.oid) g
    cross join lateral (select case when g.column_name is null then guestpass.column_names(c.oid) else array[g.column_name] end) granted (columns)
    left join shared on shared.relation = c.oid
    left join rules rule on rule.relation = c.oid
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and c.relnamespace::regnamespace::text !~ '^(pg_|information_schema$)'
      and has_schema_privilege('guestpass_client', c.relnamespace, 'usage')
      and g.privilege in ('select', 'insert', 'update', 'delete', 'truncate')
      and case when g.grantee = 0 then true else pg_has_role('guestpass_client', g.grantee, 'usage') end
      and not (g.privilege = 'select' and c.relnamespace = 'guestpass_policy'::regnamespace and guestpass.is_generated('pg_class', c.oid))
      and not (c.relnamespace::regnamespace::text = 'extensions' and guestpass.is_extensions_grant(c.oid, g.grantee));
end $$;

-- The writes that the host granted to the role by name, and that no rule checks.
create function guestpass.writes_by_hand() returns table (relation regclass, commands text[], columns text[])
language plpgsql stable set search_path = '' as $$
begin
  return query
    select g.relation, array_agg(distinct g.privilege), case
      when bool_or(g.column_name is null and g.privilege <> 'delete') then guestpass.column_names(g.relation)
      else array_remove(array_agg(distinct g.column_name), null)
    end
    from guestpass.client_grants() g
    where g.is_meant and g.privilege <> 'select'
      and not exists (select from guestpass.our_policies(g.relation) p where p.polname = guestpass.policy_name(g.privilege))
    group by g.relation order by g.relation::text;
end $$;

create function guestpass.reach() returns setof guestpass.reachable
language plpgsql stable set search_path = '' as $$
begin
  return query
    select case when c.relkind in ('v', 'm') then 'view' else 'table' end, g.relation::text, g.privileges,
      array(
        select name from unnest(guestpass.column_names(c.oid)) name where has_column_privilege('guestpass_client', c.oid, name, 'select')
      ),
      g.is_shared, array_remove(guestpass.describe_reads(c.oid) || array[
        guestpass.describe_writes(guestpass.write_rule(c.oid)),
        'writes granted by name: ' || array_to_string(by_hand.commands, ', '), 'NOT SHARED: granted to ' || g.strays
      ], null)
    from (
      select relation, array_agg(distinct privilege) as privileges, bool_and(is_meant) as is_shared,
        string_agg(distinct guestpass.grantee_name(grantee), ', ') filter (where not is_meant) as strays
      from guestpass.client_grants() group by relation
    ) g
    join pg_class c on c.oid = g.relation
    left join guestpass.writes_by_hand() by_hand on by_hand.relation = g.relation
    order by 2;

  return query
    select 'function', p.oid::regprocedure::text, '{execute}'::text[], '{}'::text[], is_shared, case
      when not is_shared then array['NOT SHARED']
      when p.prosecdef then array['shared', 'it runs with its owner''s rights, so it must check tablo_ids() itself']
      else array['shared', 'it runs with the client''s rights']
    end
    from pg_proc p, guestpass.is_shared_function(p.oid) is_shared
    where p.oid in (
      select to_regprocedure(signature) from guestpass.shared_functions where guestpass.is_shared_function(to_regprocedure(signature))
      union
      select to_regprocedure(f.object) from guestpass.shared_relations s, guestpass.unshared_row_functions(s.relation) f
      union
      select f from guestpass.callable_functions('guestpass_client') f where exists (select from guestpass.gate_findings())
    )
    order by 2;

  return query
    select 'bucket', b.name, '{select}' || case when b.allows_uploads then '{insert, update, delete}' else coalesce(by_hand.commands, '{}') end,
      '{}'::text[], true,
      array_remove(guestpass.describe_bucket(b) || array['writes granted by name: ' || array_to_string(by_hand.commands, ', ')], null)
    from guestpass.shared_buckets b left join guestpass.writes_by_hand() by_hand on by_hand.relation = to_regclass('storage.objects')
    order by 2;
end $$;

create function guestpass.grantee_name(p_grantee oid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case when p_grantee = 0 then 'public' else p_grantee::regrole::text end;
end $$;

-- The catalog does not say which schemas the Data API exposes, so all count but Supabase's and guestpass's.
create function guestpass.is_hosts_schema(p_schema regnamespace) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_schema::text !~ '^(pg_|supabase_|guestpass|graphql)'
    and p_schema::text not in ('information_schema', 'auth', 'storage', 'realtime', 'extensions', 'vault', 'pgbouncer');
end $$;

-- The host's functions that the role could call if nothing stood in front of them.
create function guestpass.callable_functions(p_role name) returns setof oid
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p.oid from pg_proc p
    where p.pronamespace in (
        select n.oid from pg_namespace n where guestpass.is_hosts_schema(n.oid) and has_schema_privilege(p_role, n.oid, 'usage')
      )
      and p.prokind = 'f' and p.prorettype not in ('trigger'::regtype, 'event_trigger'::regtype)
      and has_function_privilege(p_role, p.oid, 'execute') and not guestpass.is_from_extension('pg_proc', p.oid);
end $$;
