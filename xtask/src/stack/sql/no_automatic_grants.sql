-- What Supabase takes back in newer projects. It is not everything: the API roles keep TRUNCATE on
-- new tables, and EXECUTE through PUBLIC, so a migration must still revoke those itself.

alter default privileges for role postgres in schema public
  revoke select, insert, update, delete on tables from anon, authenticated, service_role;
alter default privileges for role postgres in schema public
  revoke usage, select on sequences from anon, authenticated, service_role;
alter default privileges for role postgres in schema public
  revoke execute on functions from anon, authenticated, service_role;
