-- The statements that give the database $2 the settings of $1, such as PostgREST's pre-request function.
-- Those belong to the cluster, so a copy of a database lacks them.

select format(
  'alter role %s in database %I set %s = %L',
  case s.setrole when 0 then 'all' else s.setrole::regrole::text end, $2::text,
  split_part(setting, '=', 1), substr(setting, strpos(setting, '=') + 1)
)
from pg_db_role_setting s join pg_database d on d.oid = s.setdatabase, unnest(s.setconfig) setting
where d.datname = $1
