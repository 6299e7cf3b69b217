-- A line for each thing that a schema dump would show, and for each setting of a role that reaches this database.
with schemas as (
  select * from pg_namespace where nspname !~ '^(pg_|information_schema$|supabase_migrations$)'
),
relations as (
  select c.*, (pg_identify_object(c.tableoid, c.oid, 0)).identity as name from pg_class c where relnamespace in (select oid from schemas)
),
functions as (
  select * from pg_proc where pronamespace in (select oid from schemas) and prokind <> 'a'
),
grants (object, acl) as (
  select nspname::text, coalesce(nspacl, acldefault('n', nspowner)) from schemas
  union all
  select name, coalesce(relacl, acldefault(case relkind when 'S' then 's' else 'r' end::"char", relowner)) from relations where relkind not in ('i', 'c')
  union all
  select name || '.' || attname, attacl from relations r join pg_attribute on attrelid = r.oid and not attisdropped
  union all
  select oid::regprocedure::text, coalesce(proacl, acldefault('f', proowner)) from functions
  union all
  select concat_ws(' ', 'new', defaclobjtype, defaclnamespace::regnamespace), defaclacl from pg_default_acl
)
select concat_ws(' ', 'schema', nspname, nspowner::regrole) from schemas
union all
select concat_ws(' ', 'relation', name, relkind, relowner::regrole, relrowsecurity, relforcerowsecurity, reloptions,
  case relkind when 'v' then pg_get_viewdef(oid) when 'i' then pg_get_indexdef(oid) end)
from relations
union all
select concat_ws(' ', 'column', name, row_number() over (partition by r.oid order by attnum), attname, format_type(atttypid, atttypmod),
  attnotnull, attidentity, (select pg_get_expr(adbin, adrelid) from pg_attrdef where (adrelid, adnum) = (attrelid, attnum)))
from relations r join pg_attribute on attrelid = r.oid and attnum > 0 and not attisdropped where relkind <> 'i'
union all
select concat_ws(' ', 'constraint', name, conname, pg_get_constraintdef(k.oid)) from relations r join pg_constraint k on conrelid = r.oid
union all
select concat_ws(' ', 'trigger', tgenabled, pg_get_triggerdef(oid)) from pg_trigger where not tgisinternal
union all
select concat_ws(' ', 'policy', p) from pg_policies p
union all
select concat_ws(' ', 'function', proowner::regrole, pg_get_functiondef(oid)) from functions
union all
select concat_ws(' ', 'grant', object, item) from grants, unnest(acl) item
union all
select concat_ws(' ', 'comment', pg_describe_object(classoid, objoid, objsubid), description) from pg_description where objoid >= 16384
union all
select concat_ws(' ', 'extension', extname) from pg_extension
union all
select concat_ws(' ', 'setting', setrole::regrole, setdatabase = 0, setting) from pg_db_role_setting, unnest(setconfig) setting
where setdatabase in (0, (select oid from pg_database where datname = current_database()))
