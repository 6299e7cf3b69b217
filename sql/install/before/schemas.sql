-- The install is this folder, then sql/tables, the types, the functions with their grants, and ../after.

-- The tables and the rules. service_role needs it for the entry points that run with their caller's rights.
create schema guestpass;
revoke all on schema guestpass from public, anon, authenticated;
grant usage on schema guestpass to service_role;

-- What policies and PostgREST call, under the role of whoever asks. Do not expose it in the Data API.
create schema guestpass_policy;
grant usage on schema guestpass_policy to public;

-- For ../after/existing_clients.sql, which runs when the table is there either way.
do $$ begin
  perform set_config('guestpass.had_magic_links', (to_regclass('public.client_invites') is not null)::text, false);
end $$;
