-- Warnings of the host's functions that a guest's request runs. They go by a function's text, so one that
-- only calls another such function is missed.

create function guestpass.function_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select f.object, w.problem, null
    from guestpass.functions_run_for_clients() f join pg_proc p on p.oid = f.function, lateral (
      select 'It runs with the client''s rights and names a function of the schema auth, which fails for them. Call guestpass_policy.uid() instead of auth.uid(). '
        'Do not make it security definer for this, which would skip row security.'
      where not p.prosecdef and p.prosrc ~* '\mauth"?\s*\.\s*"?\w+"?\s*\('
      union all
      select format('It runs with the client''s rights and names %s, which they cannot use, so their request may fail.', string_agg(c.oid::regclass::text, ', ' order by c.relname))
      from pg_class c
      where not p.prosecdef and c.relkind in ('r', 'p', 'v') and (guestpass.is_hosts_schema(c.relnamespace) or c.oid = 'auth.users'::regclass)
        and not has_any_column_privilege('guestpass_client', c.oid, 'select')
        and p.prosrc ~* format(
          '\m(from|join|into|update)\s+("?%s"?\.)%s"?%s\M', regexp_replace(c.relnamespace::regnamespace::text, '\W', '.', 'g'),
          case when c.relnamespace = 'public'::regnamespace then '?' end, regexp_replace(c.relname, '\W', '.', 'g')
        )
      having count(*) > 0
      union all
      select 'It tests for the role authenticated, so it may pass over a guest''s write, whose role is guestpass_client.'
      where f.trigger is not null and concat(p.prosrc, pg_get_triggerdef(f.trigger)) ~ '''authenticated'''
      union all
      select 'A guest''s write sets it off, and it runs with its owner''s rights, so what it changes is not checked.'
      where f.trigger is not null and p.prosecdef
      union all
      select 'It is shared, runs with its owner''s rights and does not name tablo_ids(), so it may answer with any tenant''s rows.'
      where p.prosecdef and f.is_shared and pg_get_functiondef(p.oid) !~ 'tablo_ids'
    ) w (problem)
    order by 1, 2;
end $$;

-- Shared functions, the triggers of what guests may write, and what the defaults and restrictive policies of shared tables call.
create function guestpass.functions_run_for_clients() returns table (object text, function oid, trigger oid, is_shared boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    with writes as (select distinct g.relation, g.privilege from guestpass.client_grants() g where g.is_meant and g.privilege <> 'select')
    select f.signature, to_regprocedure(f.signature)::oid, null::oid, true from guestpass.shared_functions f
    where guestpass.is_shared_function(to_regprocedure(f.signature))
    union
    select format('trigger %I on %s (%s)', t.tgname, w.relation, t.tgfoid::regprocedure), t.tgfoid, t.oid, false
    from writes w join pg_trigger t on t.tgrelid = w.relation join pg_proc p on p.oid = t.tgfoid
    where not t.tgisinternal and t.tgenabled <> 'D' and guestpass.is_hosts_schema(p.pronamespace)
      and t.tgtype::integer & case w.privilege when 'insert' then 4 when 'delete' then 8 else 16 end <> 0
    union
    select p.oid::regprocedure::text, p.oid, null, false from pg_depend d join pg_proc p on (d.refclassid, d.refobjid) = ('pg_proc'::regclass, p.oid)
    where guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_shared_function(p.oid) and (d.classid, d.objid) in (
      select 'pg_attrdef'::regclass, a.oid from writes w join pg_attrdef a on a.adrelid = w.relation where w.privilege = 'insert'
      union all
      select 'pg_policy'::regclass, o.oid from guestpass.shared_tables() each join pg_policy o on o.polrelid = each
      where not o.polpermissive and o.polroles && array[0, 'guestpass_client'::regrole::oid]
    );
end $$;
