-- What would let a client past a share. share refuses these, and the audit names those that come later.

create type guestpass.finding as (
  object text,
  problem text,
  -- SQL that mends it.
  fix text
);

create function guestpass.openings_of(p_relation regclass) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p_relation::text,
      format('%s has no row security, so a client would read every row. Give members a policy as you turn it on, or they read none.', p_relation),
      format('alter table %s enable row level security;', p_relation)
    from pg_class where oid = p_relation and relkind <> 'v' and not relrowsecurity;
  return query
    select p_relation::text, format('%s runs with its owner''s rights, which row security does not hold back.', p_relation),
      format('alter view %s set (security_invoker = true);', p_relation)
    from pg_class where oid = p_relation and relkind = 'v' and not guestpass.runs_as_caller(oid);
  return query select * from guestpass.unshared_parts_of_view(p_relation);
  return query select * from guestpass.unshared_row_functions(p_relation);
end $$;

-- A view calls its functions without passing the gate.
create function guestpass.unshared_parts_of_view(p_view regclass) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with used as (
      select distinct d.refclassid::regclass as catalog, d.refobjid as oid
      from pg_rewrite r join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = r.oid
      where r.ev_class = p_view and r.ev_type = '1'
    )
    select p_view::text, format('%s reads %s, which is not shared.', p_view, oid::regclass),
      format('select guestpass.share(%L);', oid::regclass)
    from used
    where catalog = 'pg_class'::regclass and oid <> p_view and oid not in (select relation from guestpass.shared_relations)
    union all
    select p_view::text, format('%s calls %s, which is not shared.', p_view, p.oid::regprocedure),
      format('select guestpass.share_function(%L);', p.oid::regprocedure)
    from used join pg_proc p on catalog = 'pg_proc'::regclass and p.oid = used.oid
    where p.pronamespace::regnamespace::text not in ('auth', 'guestpass_policy')
      and not guestpass.is_from_extension('pg_proc', p.oid) and not guestpass.is_shared_function(p.oid);
end $$;

-- PostgREST runs a function that takes the row as a computed field or relationship (`?select=cost`), and
-- the gate cannot see the query. Postgres also passes a row to a function of any type, of a domain over
-- it, or of a table that it inherits from.
create function guestpass.unshared_row_functions(p_relation regclass) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive fitting (type) as (
      select reltype from pg_class where oid = p_relation
      union
      select wider.type from fitting f, lateral (
        select t.oid from pg_type t where t.typbasetype = f.type
        union all
        select parent.reltype from pg_type t
        join pg_inherits i on i.inhrelid = t.typrelid join pg_class parent on parent.oid = i.inhparent
        where t.oid = f.type
      ) wider (type)
    )
    select p.oid::regprocedure::text,
      format('%s takes a row of %s, so a client can run it as a computed field. Share it with share_function, or shut it.', p.oid::regprocedure, p_relation),
      guestpass.sql_shutting_function(p.oid)
    from pg_proc p
    -- Lower OIDs are Postgres's own.
    where p.oid >= 16384 and p.pronargs - p.pronargdefaults <= 1 and p.prokind <> 'p'
      and p.pronamespace::regnamespace::text not in ('pg_catalog', 'information_schema', 'guestpass_policy')
      and (p.proargtypes[0] = any (array(table fitting)) or (
        p.proargtypes[0] = any ('{record, anyelement, anynonarray, anycompatible, anycompatiblenonarray}'::regtype[])
        and not guestpass.is_from_extension('pg_proc', p.oid)
      ))
      and has_function_privilege('guestpass_client', p.oid, 'execute')
      -- share is about to grant the relation's own schema.
      and (has_schema_privilege('guestpass_client', p.pronamespace, 'usage')
        or p.pronamespace = (select relnamespace from pg_class where oid = p_relation))
      and not guestpass.is_shared_function(p.oid)
    order by 1;
end $$;

create function guestpass.unshared_overloads(p_function regprocedure) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select other.oid::regprocedure::text,
      format('%s has the same name as %s and is not shared, and the gate goes by name. Once shut, it can be shared as well.', other.oid::regprocedure, p_function),
      guestpass.sql_shutting_function(other.oid)
    from pg_proc shared join pg_proc other using (proname, pronamespace)
    where shared.oid = p_function and has_function_privilege('guestpass_client', other.oid, 'execute')
      and not guestpass.is_shared_function(other.oid)
    order by 1;
end $$;

-- Takes a function from clients, and leaves it to the other API roles that have it.
create function guestpass.sql_shutting_function(p_function regprocedure) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('revoke execute on function %s from public, guestpass_client;', p_function) || case
    when has_function_privilege('public', p_function, 'execute')
    then format(' grant execute on function %s to anon, authenticated, service_role;', p_function)
    else ''
  end;
end $$;
