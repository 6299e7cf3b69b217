-- Shuts every table to the API roles, whether or not the project grants new objects to them.

revoke all on all tables in schema guestpass from public, anon, authenticated;
-- Row security alone shuts a table. The policy tells Supabase's advisors that this is meant.
do $$
declare
  v_table regclass;
begin
  for v_table in select oid from pg_class where relnamespace = 'guestpass'::regnamespace and relkind = 'r' loop
    execute format('alter table %s enable row level security', v_table);
    execute format('create policy "Shut to the API roles" on %s to anon, authenticated using (false)', v_table);
  end loop;
end $$;

alter table public.client_invites enable row level security;
revoke all on public.client_invites from public, anon, authenticated;
grant select, insert, update, delete on public.client_invites to service_role;
do $$ begin
  execute format('revoke all on sequence %s from public, anon, authenticated', pg_get_serial_sequence('public.client_invites', 'id'));
end $$;
-- A schema dump keeps policies and loses revokes, and a magic-link host may have left an open policy.
create policy "Only the secret key reads invites" on public.client_invites
  as restrictive for all to anon, authenticated using (false);
