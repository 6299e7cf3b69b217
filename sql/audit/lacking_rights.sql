-- The steps of a guest's request for which they lack a right.

-- is_finding where no condition lies on the way, and there is SQL that mends it. A call of Auth's functions, and a
-- trigger's use of a table, stay warnings: their mend is a change to the host's code.
create function guestpass.lacking_rights() returns table (object text, problem text, fix text, is_finding boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    with lacking as (
      select s.object, s.ending, s.caller, (s.use).is_certain, used.kind, used.name, used.schema = 'auth'::regnamespace and used.kind = 'function' as is_auths,
        case when used.kind <> 'relation' and used.schema::text !~ '^(auth|vault|guestpass.*)$' then concat_ws(' ',
          case when lacks.schema then format('grant usage on schema %s to guestpass_client;', used.schema) end,
          case when lacks.privilege then format('grant %s on %s %s to guestpass_client;', (s.use).privilege, used.kind, used.name) end
        ) end as grants
      from guestpass.request_steps() s
      cross join lateral (
        select 'function', p.oid::regprocedure::text, p.pronamespace::regnamespace from pg_proc p where ((s.use).catalog, (s.use).object) = ('pg_proc'::regclass, p.oid)
        union all
        select case c.relkind when 'S' then 'sequence' else 'relation' end, c.oid::regclass::text, c.relnamespace from pg_class c
        where ((s.use).catalog, (s.use).object) = ('pg_class'::regclass, c.oid)
      ) used (kind, name, schema)
      cross join lateral (
        select (s.use).is_by_name and not has_schema_privilege('guestpass_client', used.schema, 'usage'),
          not guestpass.client_may((s.use).catalog, (s.use).object, (s.use).privilege)
      ) lacks (schema, privilege)
      where lacks.schema or lacks.privilege
    )
    select l.object,
      format(
        'It runs with the client''s rights and names %s, for which they lack a right, so their request %s.',
        string_agg(distinct l.name || case when l.caller is null or strpos(l.object, l.caller::text) > 0 then '' else format(' (in %s)', l.caller) end, ', '),
        case when l.is_certain then 'fails' else 'may fail' end
      ) || case
        when l.is_auths then ' Call guestpass_policy.uid() instead of auth.uid(). Do not make it security definer for this, which would skip row security.'
        when count(l.grants) = 0 then ' Share what it uses, or move that part to a function with its owner''s rights that checks the caller.'
        else ''
      end,
      case
        when l.is_auths then string_agg(distinct format(
          'do $do$ begin execute regexp_replace(pg_get_functiondef(%L::regprocedure), %L, ''guestpass_policy.uid('', ''gi''); end $do$;',
          l.caller, '"?\mauth"?\s*\.\s*"?uid"?\s*\('
        ), ' ') filter (where l.name = 'auth.uid()')
        else coalesce(string_agg(distinct l.grants, ' '), case when l.is_certain then min(l.ending) end)
      end,
      l.is_certain and not l.is_auths and count(coalesce(l.grants, l.ending)) > 0
    from lacking l
    where l.is_certain or not exists (select from lacking same where same.is_certain and (same.object, same.name) = (l.object, l.name))
    group by l.object, l.is_certain, l.is_auths, l.kind = 'relation'
    order by 1, 2;
end $$;
