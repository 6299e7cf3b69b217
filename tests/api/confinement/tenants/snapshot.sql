-- What the sharing calls left in the catalog, in an order that does not depend on the order of the calls.
select string_agg(entry, E'\n\n' order by section, entry collate "C") || E'\n' from (
  select 1, concat(
    format('policy %I on %s.%s %s for %s to %s', policyname, schemaname, tablename, lower(permissive), lower(cmd), roles),
    E'\nusing ' || qual, E'\nwith check ' || with_check
  )
  from pg_policies where policyname like 'guestpass:%'
  union all
  select 2, format(E'view %s\n%s', viewname, definition) from pg_views where schemaname = 'guestpass_policy'
  union all
  select 3, format(E'function %s for %s\n%s', proname, array(select grantee::regrole::text from aclexplode(proacl) where grantee <> proowner order by 1), pg_get_function_sqlbody(oid))
  from pg_proc where pronamespace = 'guestpass_policy'::regnamespace and prosqlbody is not null
  union all
  select 4, format('grant %s%s on %s', privilege, ' (' || string_agg(column_name, ', ' order by column_name collate "C") || ')', relation)
  from guestpass.client_grants() group by relation, privilege
) entries (section, entry)
